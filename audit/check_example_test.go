package audit_test

import (
	"fmt"
	"log"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/marc"
)

func ExampleAuditor_Check() {
	auditor, err := audit.New(audit.Settings{Profile: "cz"})
	if err != nil {
		log.Fatal(err)
	}
	record := marc.NewRecord("00000nam a2200000 i 4500",
		marc.DataField("020", ' ', ' ', marc.Subfield{Code: 'a', Value: "9788072292806"}),
		marc.DataField("245", '0', '0', marc.Subfield{Code: 'a', Value: "Řeky"}))

	for _, finding := range auditor.Check(record) {
		fmt.Println(finding.Rule+":", finding.Message.Text("en"))
	}
	corrected, _ := auditor.Correct(record, nil)
	fmt.Println(corrected.Field("020"))
	// Output:
	// isbn-hyphens: This catalogue records an ISBN with hyphens. Add them.
	// 020 ## $a978-80-7229-280-6
}
