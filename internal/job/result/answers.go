package result

import (
	"github.com/marcaudit/marcaudit/internal/answer"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/report"
)

// ShowAnswers gives each institution its waiting answers, and the outcomes that are news to the reader.
// It returns those outcomes by institution.
func (r *Result) ShowAnswers(isNews func(store.Answer) bool) map[string][]store.Answer {
	shown, outcomes := map[string][]report.Answer{}, map[string][]store.Answer{}
	for _, a := range r.answers {
		hasOutcome := a.State != answer.Waiting
		if a.Replaced || hasOutcome && !isNews(a) {
			continue
		}
		shown[a.Institution] = append(shown[a.Institution], report.Answer{Finding: a.Finding, Record: a.Record, Title: a.Title, Rule: a.Rule, Tag: a.Tag,
			Answer: string(a.Kind), State: string(a.State), Comment: a.Comment, Reason: a.Reason})
		if hasOutcome {
			outcomes[a.Institution] = append(outcomes[a.Institution], a)
		}
	}
	for i, in := range r.Institutions {
		r.Institutions[i].Answers = shown[in.Code]
	}
	return outcomes
}

// countDisputes counts a finding once, however many libraries have disputed it and how often.
// "Cannot mend" is no dispute, since it grants that the rule is right.
func countDisputes(answers []store.Answer) map[string]report.Disputes {
	type finding struct{ source, id, rule string }
	states := map[finding]map[answer.State]bool{}
	for _, a := range answers {
		withdrawn := a.Replaced && a.State == answer.Waiting
		if a.Kind != answer.Right || withdrawn {
			continue
		}
		f := finding{a.Source, a.Finding, a.Rule}
		if states[f] == nil {
			states[f] = map[answer.State]bool{}
		}
		states[f][a.State] = true
	}
	byRule := map[string]report.Disputes{}
	for f, has := range states {
		d := byRule[f.rule]
		d.Disputed++
		if has[answer.Accepted] {
			d.Upheld++
		} else if has[answer.Rejected] {
			d.Rejected++
		}
		byRule[f.rule] = d
	}
	return byRule
}
