package lineage

import "slices"

// mostNumbers bounds the control numbers of one link that are compared with each other.
const mostNumbers = 16

// checkNumbers reports a link whose control numbers find different records, of which its title fits one.
func (j *judge) checkNumbers(n Node, i int, rivals []Node) {
	own := j.serial(n)
	link := own.Links[i]
	numbers := slices.Collect(own.linkedNumbers(link))
	if len(numbers) > mostNumbers || len(rivals) > len(numbers) {
		return
	}
	meant := slices.DeleteFunc(slices.Clone(rivals), func(rival Node) bool { return !link.fits(j.serial(rival)) })
	if len(meant) != 1 {
		return
	}
	wrong := -1
	for place, number := range slices.Backward(numbers) {
		key, _ := number.appendKey(nil)
		holders := slices.DeleteFunc(slices.Clone(rivals), func(rival Node) bool { return !j.serial(rival).hasNumber(key) })
		if len(holders) > 1 {
			// Two records have one number, which is no fault of the link.
			return
		}
		// A number without its agency may be from another numbering, and meet a record by chance.
		if len(holders) == 1 && holders[0] != meant[0] && !number.Bare {
			wrong = place
		}
	}
	if wrong >= 0 {
		j.report(Fault{Kind: NumbersDisagree, Node: n, Link: int32(i), Other: meant[0], OtherLink: noLink, Number: uint8(wrong)})
	}
}
