package report

import (
	"cmp"
	"slices"

	"github.com/marcaudit/marcaudit/internal/answer"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

// Answer is what an institution has said of a finding, and what has come of it.
type Answer struct {
	Finding, Record, Title, Rule string
	// Tag is that of the faulty field, and may be empty.
	Tag string
	// Answer is "right", "mended" or "cannot-mend", and State "waiting", "accepted", "rejected" or "closed".
	Answer, State string
	// Comment is the institution's, and Reason the QA team's for a rejection.
	Comment, Reason string
}

// Disputes counts the findings of a rule that a library has called right. Those neither upheld nor rejected are undecided.
type Disputes struct {
	Disputed int `json:"disputed"`
	Upheld   int `json:"upheld"`
	Rejected int `json:"rejected"`
}

// fewestUpheld keeps a rule from being called often wrong on a few cases.
const fewestUpheld = 5

// OftenWrong reports whether at least five disputes were upheld, and no fewer than were rejected.
func (d Disputes) OftenWrong() bool { return d.Upheld >= fewestUpheld && d.Upheld >= d.Rejected }

// outcomeLimits say how much of the outcomes has room.
type outcomeLimits struct {
	groups, described, named int
	// longestText is for a comment and a reason.
	longestText int
}

var (
	outcomesOnPage = outcomeLimits{groups: 1000, described: 200, named: 20_000, longestText: 2000}
	outcomesInMail = outcomeLimits{groups: 8, described: 16, longestText: 400}
)

// outcomes is what has come of an institution's answers.
type outcomes struct {
	Groups []outcomeGroup
	// LeftOut counts the answers whose groups had no room.
	LeftOut, Waiting int
}

// outcomeGroup is the answers that ended alike, and for the same reason.
type outcomeGroup struct {
	// Heading is like "Right: accepted", and Meaning says what follows from it.
	Heading, Meaning, Reason string
	State                    string
	Count                    int
	// Described are shown with their records, Named only by their IDs, and LeftOut not at all.
	Described []answeredFinding
	Named     []string
	LeftOut   int
}

type answeredFinding struct{ ID, Record, Title, Problem, Comment string }

// groupAnswers puts first what asks something of the library.
func groupAnswers(answers []Answer) (groups [][]Answer) {
	order := []answer.State{answer.Rejected, answer.Accepted, answer.Closed}
	compare := func(a, b Answer) int {
		return cmp.Or(cmp.Compare(slices.Index(order, answer.State(a.State)), slices.Index(order, answer.State(b.State))),
			cmp.Compare(b.Answer, a.Answer), cmp.Compare(a.Reason, b.Reason))
	}
	for _, a := range slices.SortedStableFunc(slices.Values(answers), compare) {
		if last := len(groups) - 1; last >= 0 && compare(groups[last][0], a) == 0 {
			groups[last] = append(groups[last], a)
		} else {
			groups = append(groups, []Answer{a})
		}
	}
	return groups
}

func (l *locale) outcomes(in Institution, room outcomeLimits) (o outcomes) {
	decided := slices.DeleteFunc(slices.Clone(in.Answers), func(a Answer) bool { return answer.State(a.State) == answer.Waiting })
	o.Waiting = len(in.Answers) - len(decided)
	groups := groupAnswers(decided)
	shown := min(len(groups), room.groups)
	for i, answers := range groups {
		if i >= shown {
			o.LeftOut += len(answers)
			continue
		}
		share := room
		share.described = room.described / (shown - i)
		g := l.outcomeGroup(answers, share)
		room.described -= len(g.Described)
		room.named -= len(g.Named)
		o.Groups = append(o.Groups, g)
	}
	return o
}

func (l *locale) outcomeGroup(answers []Answer, room outcomeLimits) outcomeGroup {
	kind, state := answer.Kind(answers[0].Answer), answer.State(answers[0].State)
	g := outcomeGroup{State: string(state), Count: len(answers), Reason: clip(answers[0].Reason, room.longestText),
		Heading: l.Text("answer.heading", message.With("Answer", kind.Label(l.Language())), message.With("Outcome", answer.Outcome(kind, state, l.Language()))),
		Meaning: l.label("answer.follows." + string(state))}
	if kind == answer.Mended && state != answer.Closed {
		g.Meaning = l.label("answer.checked." + string(state))
	}
	const longestComment = 200
	for _, a := range answers {
		switch {
		case len(g.Described) < room.described:
			g.Described = append(g.Described, answeredFinding{a.Finding, clip(a.Record, longestIdentifier), l.title(a.Title),
				l.answeredProblem(a), clip(a.Comment, min(longestComment, room.longestText))})
		case len(g.Named) < room.named:
			g.Named = append(g.Named, a.Finding)
		default:
			g.LeftOut++
		}
	}
	return g
}

// answeredProblem names the field, since one record can break a rule in several.
func (l *locale) answeredProblem(a Answer) string {
	if a.Tag == "" {
		return l.rule(a.Rule).Title
	}
	return l.rule(a.Rule).Title + " (" + clip(a.Tag, longestIdentifier) + ")"
}

// oftenWrong returns those rules, the one with most upheld disputes first.
func oftenWrong(rules []ruleRow) []ruleRow {
	rules = slices.DeleteFunc(rules, func(r ruleRow) bool { return !r.Disputes.OftenWrong() })
	slices.SortStableFunc(rules, func(a, b ruleRow) int { return cmp.Compare(b.Disputes.Upheld, a.Disputes.Upheld) })
	return rules
}
