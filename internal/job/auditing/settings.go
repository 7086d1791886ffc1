package auditing

import (
	"crypto/sha256"
	"fmt"
	"io"
	"slices"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/job/waivers"
	"github.com/marcaudit/marcaudit/internal/store"
)

// ruleStates returns what is stored of each rule, so that a later audit can tell whether it has changed.
func ruleStates(auditor *audit.Auditor, settings audit.Settings) map[string]store.RuleState {
	states := map[string]store.RuleState{}
	plain := audit.Rules()
	for _, rule := range auditor.Rules() {
		state := store.RuleState{Fingerprint: rule.Fingerprint(), Across: rule.Across, Compares: rule.Compares, Severity: rule.Severity}
		hasPlainExamples := func(other audit.Rule) bool { return other.Wrong == rule.Wrong && other.Right == rule.Right }
		if !slices.ContainsFunc(plain, hasPlainExamples) {
			state.Wrong, state.Right = rule.Wrong, rule.Right
		}
		if i := slices.IndexFunc(settings.LocalRules, func(local audit.LocalRule) bool { return local.ID == rule.ID }); i >= 0 {
			state.Family, state.Message = rule.Family, settings.LocalRules[i].Message
		}
		states[rule.ID] = state
	}
	return states
}

// describeSettings writes the input of the stored digest of settings.
// A change to its form would show as a change of rules in every trend.
func describeSettings(w io.Writer, sourceID int64, s audit.Settings, audited *store.SourceAudit) {
	var lines []string
	for id, state := range audited.Rules {
		lines = append(lines, fmt.Sprint("rule ", id, " ", state.Fingerprint, " ", state.Severity, " ", state.Family))
	}
	for _, p := range audited.Practices {
		lines = append(lines, fmt.Sprint("practice ", p.Rule, " ", marc21.TagGroup(p.Tag[:min(len(p.Tag), 3)]), " ", p.Detail))
	}
	for _, institution := range s.Institutions {
		lines = append(lines, fmt.Sprint("institution ", institution.Code, slices.Sorted(slices.Values(institution.Aliases))))
	}
	slices.Sort(lines)
	fmt.Fprintln(w, sourceID, s.AttributeTo, lines)
}

// digestSettings stands for all the settings that affect a source's findings, apart from the waivers.
func digestSettings(auditor *audit.Auditor, s audit.Settings) string {
	digest := sha256.New()
	describeSettings(digest, 0, s, &store.SourceAudit{Rules: ruleStates(auditor, s)})
	for _, rule := range auditor.Rules() {
		fmt.Fprintln(digest, rule.MayBePractice)
	}
	for _, local := range s.LocalRules {
		fmt.Fprintln(digest, local.Message)
	}
	return fmt.Sprintf("%.8x", digest.Sum(nil))
}

// waiversInForce returns their names in order.
func waiversInForce(s audit.Settings) []string {
	var names []string
	for _, w := range s.Waivers {
		if !w.Expired(s.Now) {
			names = append(names, waivers.Name(w))
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func noteWaivers(audited *store.SourceAudit, s audit.Settings, summary audit.Summary) {
	audited.Waivers, audited.IdleWaivers = waiversInForce(s), nil
	for i, w := range s.Waivers {
		if summary.Waived[i] == 0 {
			audited.IdleWaivers = append(audited.IdleWaivers, waivers.Name(w))
		}
	}
}
