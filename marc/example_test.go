package marc_test

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"github.com/marcaudit/marcaudit/marc"
)

func ExampleReader() {
	const file = `=LDR  00000nam a2200000 i 4500
=001  b1
=490  1\$aSpisy Bo{caron}zeny N{caron}emcov{acute}e ;$v2

=LDR  00000nam a2200000 i 4500
=001  b2
=49  1\$aA tag that lacks a digit
`
	reader := marc.NewReader(strings.NewReader(file), marc.ReadOptions{})
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if _, one := errors.AsType[*marc.RecordError](err); one {
			fmt.Println(err)
			continue
		} else if err != nil {
			log.Fatal(err)
		}
		fmt.Println(record.ControlNumber(), record.Kind(), record.Field("490").Subfield('v'))
	}
	// Output:
	// b1 bibliographic 2
	// record 2 (001 b2, line 5): the line "=49  1\$aA tag that lacks a digit" does not start with = and a tag
}

func ExampleWriter() {
	record := marc.NewRecord("00000nam a2200000 i 4500",
		marc.ControlField("001", "b1"),
		marc.DataField("245", '0', '0', marc.Subfield{Code: 'a', Value: "Salt & pepper"}))
	writer := marc.NewWriter(os.Stdout, marc.MARCXML)
	if err := errors.Join(writer.Write(record), writer.Close()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// <?xml version="1.0" encoding="UTF-8"?>
	// <collection xmlns="http://www.loc.gov/MARC21/slim">
	// <record>
	//   <leader>00000nam a2200000 i 4500</leader>
	//   <controlfield tag="001">b1</controlfield>
	//   <datafield tag="245" ind1="0" ind2="0">
	//     <subfield code="a">Salt &amp; pepper</subfield>
	//   </datafield>
	// </record>
	// </collection>
}
