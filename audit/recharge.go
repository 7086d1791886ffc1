package audit

import "slices"

// Recharge applies the auditor's waivers to all the findings of one record from an earlier audit under the
// same rules, and corrects that audit's summary to match. Summary.Waived must have a count for each waiver.
func (a *Auditor) Recharge(earlier Result, s *Summary) Result {
	now, changed := earlier, false
	now.Findings = make([]Charge, len(earlier.Findings))
	for i, old := range earlier.Findings {
		institutions := slices.Sorted(slices.Values(slices.Concat(old.Institutions, old.Waived)))
		charge, used := a.waivers.charge(old.Finding, earlier.ID, institutions)
		for _, waiver := range used {
			s.Waived[waiver]++
		}
		charge.RelatedKey = old.RelatedKey
		now.Findings[i] = charge
		changed = changed || !slices.Equal(charge.Institutions, slices.Sorted(slices.Values(old.Institutions)))
	}
	if changed {
		a.countInto(s, earlier, -1)
		a.countInto(s, now, 1)
	}
	return now
}

// countInto adds a record's findings to the summary's tallies, or with a sign of -1 takes them out.
func (a *Auditor) countInto(s *Summary, r Result, sign int) {
	inside, compared := Result{Recent: r.Recent}, Result{Recent: r.Recent}
	for _, charge := range r.Findings {
		position, isOn := a.positions[charge.Rule]
		switch {
		case !isOn:
		case a.rules[position].Across || charge.RelatedKey != 0:
			compared.Findings = append(compared.Findings, charge)
		default:
			inside.Findings = append(inside.Findings, charge)
		}
	}
	all := newCounters(a)
	all.addFindings(&inside, false)
	all.addFindings(&compared, true)
	s.Total.add(all.tally(all.total), sign)
	for code, c := range all.institutions {
		tally := s.Institutions[code]
		tally.add(all.tally(c), sign)
		s.Institutions[code] = tally
	}
}
