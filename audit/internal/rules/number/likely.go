package number

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/punctuation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

// proposeLikelyISBN makes a fault propose the right form of a wrong ISBN, where the record has it in the other length.
func proposeLikelyISBN(c *rule.Checker, f *rule.Field, n *rule.Number, fault *rule.Fault) bool {
	right, evidence := likelyISBN(c, f, n)
	if evidence == nil {
		return false
	}
	right.Separated = n.Separated
	text := string(appendISBN(nil, c, &right, right.Digits()))
	fault.Message, fault.Args = "likely", rule.Args("ISBN", text)
	fault.Fix, fault.Evidence = f.WithText(n.Subfield, n.Start, f.NumberEnd(n), text), evidence
	return true
}

// likelyISBN returns the one number that a wrong ISBN is a slip for, and the field that tells it, or nil.
func likelyISBN(c *rule.Checker, f *rule.Field, n *rule.Number) (right stdnum.Written, evidence *rule.Field) {
	if !f.Is(dialect.OwnISBNs) {
		return right, nil
	}
	for other := range c.Each(f.Kind) {
		for i := range other.Numbers {
			m := &other.Numbers[i]
			if m.ValidISBN == 0 {
				continue
			}
			twin, exists := m.OtherLength()
			if !exists || !n.IsSlipFor(&twin) || qualifiersDiffer(qualifierKey(f, n), qualifierKey(other, m)) {
				continue
			}
			if evidence != nil && !twin.SameDigits(&right) {
				return right, nil
			}
			right, evidence = twin, other
		}
	}
	// Beside its own right form, a wrong number is most likely there because the item prints it.
	if evidence != nil && hasISBN(c, f.Kind, &right) {
		return right, nil
	}
	return right, evidence
}

func qualifiersDiffer(a, b string) bool { return a != "" && b != "" && a != b }

func hasISBN(c *rule.Checker, kind dialect.Kind, isbn *stdnum.Written) bool {
	for f := range c.Each(kind) {
		if slices.ContainsFunc(f.Numbers, func(n rule.Number) bool { return n.ValidISBN != 0 && n.SameDigits(isbn) }) {
			return true
		}
	}
	return false
}

// proposeLikelyISSN makes a fault propose what the record shows a wrong ISSN to be: the numbering of
// its series, or a slip for the ISSN in the same 022 or in the other field of its pair.
func proposeLikelyISSN(c *rule.Checker, f *rule.Field, n *rule.Number, fault *rule.Fault) {
	partner := c.Partner(f)
	if fix := asNumbering(c, f, n, partner); fix != nil {
		fault.Message, fault.Fix = "numbering", fix
		if isNumberingOf(partner, f, n) {
			fault.Evidence = partner
		}
		return
	}
	if linking := f.ValidISSN(); f.Kind == dialect.ISSN && linking != nil && n.IsSlipFor(&linking.Written) {
		text := stdnum.FormatISSN(linking.ValidISSN)
		fault.Message, fault.Args = "likely-here", rule.Args("ISSN", text)
		fault.Fix = f.WithText(n.Subfield, n.Start, f.NumberEnd(n), text)
		return
	}
	if partner == nil || partner.Count('x') != 1 || f.Count('x') != 1 || n.Length() == 0 {
		return
	}
	if right := partner.ValidISSN(); right != nil {
		text := stdnum.FormatISSN(right.ValidISSN)
		fault.Message, fault.Args = "likely", rule.Args("ISSN", text, "Tag", partner.Tag)
		fault.Fix, fault.Evidence = f.WithText(n.Subfield, n.Start, f.NumberEnd(n), text), partner
	}
}

// asNumbering returns a series field with the text of $x in $v, or nil unless the record shows that it belongs there.
func asNumbering(c *rule.Checker, f *rule.Field, n *rule.Number, partner *rule.Field) *rule.Field {
	if !f.Is(dialect.ObsoleteSeries|dialect.SeriesStatement|dialect.SeriesEntries) || f.HasEmbedded() {
		return nil
	}
	if v := f.Index('v'); v >= 0 {
		return withNumbersSwapped(f, n, v)
	}
	if f.FollowsSemicolon(n.Subfield) {
		return f.WithCode(n.Subfield, 'v')
	}
	if !isNumberingOf(partner, f, n) {
		return nil
	}
	fix := f.WithCode(n.Subfield, 'v')
	if c.ISBD && f.Before(n.Subfield) >= 0 {
		return punctuation.MissingBefore(c, fix, n.Subfield, " ;").Fix
	}
	return fix
}

// withNumbersSwapped exchanges a wrong ISSN for a valid one that stands alone in subfield v, or returns nil.
func withNumbersSwapped(f *rule.Field, n *rule.Number, v int) *rule.Field {
	numbering := strings.TrimSpace(isbd.TrimMarks(f.Subfields[v].Value))
	written := stdnum.ReadISSN(numbering)
	issn, valid := written.ISSN()
	if !valid || numbering != stdnum.FormatISSN(issn) || n.Length() == 0 {
		return nil
	}
	return f.WithNumber(n, numbering).WithValue(v, strings.Replace(f.Subfields[v].Value, numbering, f.Typed(n), 1))
}

// isNumberingOf reports whether the $v of another field, which may be nil, has the text of a number's subfield.
func isNumberingOf(other, f *rule.Field, n *rule.Number) bool {
	return other != nil && other.Has('v') && fold.Key(other.Text('v')) == fold.Key(f.Subfields[n.Subfield].Value)
}
