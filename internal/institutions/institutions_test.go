package institutions

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func readText(t *testing.T, content string) ([]Institution, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "libraries")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

func expect(t *testing.T, name, content string, want ...Institution) {
	t.Helper()
	if got, err := readText(t, content); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %q, %v", name, got, err)
	}
}

var town = Institution{"AAA001", "Městská knihovna, Žďár", []string{"a@town.example", "b@town.example"}, "cs", []string{"CZ ZdMK", "ZR"}}

func TestCSVAsPeopleSaveIt(t *testing.T) {
	const header = "code,name,email,language,aliases\n"
	const line = `AAA001,"Městská knihovna, Žďár",a@town.example;b@town.example,cs,CZ ZdMK; ZR` + "\n"
	for name, content := range map[string]string{
		"plain":      header + line,
		"marked":     "\ufeff" + strings.ReplaceAll(header+line, "\n", "\r\n"),
		"old Mac":    strings.ReplaceAll(header+line, "\n", "\r"),
		"title":      "Member libraries, 2026\n\n# a remark\n" + header + ",,,,\n" + line + header + "\n",
		"sep":        "sep=:\nCODE:Name:E-mail 1:E-mail 2:Lang:Alias\nAAA001:Městská knihovna, Žďár:a@town.example:b@town.example:CZ:CZ ZdMK|ZR|aaa001",
		"Czech":      "Č.;Jazyk;Název knihovny;Sigla;E-mail (katalog);Další kódy\n1;Čeština;Městská knihovna, Žďár;\u00a0AAA001\u200b;\"a@town.example\nb@town.example\";CZ ZdMK, ZR\n",
		"Ukrainian":  "Код\tНазва\tЕл. пошта\tМова\tІнші коди\t\n=\"AAA001\"\tMěstská  knihovna, Žďár\ta@town.example / mailto:b@town.example\tчеська\tCZ ZdMK,ZR\t\n",
		"from mail":  header + strings.Replace(line, "a@town.example;b@town.example,cs", `"Novák, Jan <a@town.example>; b@town.example; A@town.example",cs-CZ`, 1),
		"with blank": "code, name, email, language, aliases\n" + strings.Replace(line, `,"`, `, "`, 1),
	} {
		expect(t, name, content, town)
	}
	expect(t, "codes alone", "Code\n007\n", Institution{Code: "007"})
	expect(t, "bare quotes", "code;name;email\nA;Library \"Dawn\";-\n", Institution{Code: "A", Name: `Library "Dawn"`})
}

func TestHeadingsAreKnownByTheirKeyWord(t *testing.T) {
	for header, want := range map[string]string{
		"Library ID;Official name;E-mail of the cataloguer;Report language":                "code name email language",
		"Sigla dle NK;Oficiální název;E-mail katalogizátora;Jazyk komunikace":              "code name email language",
		"Сигла бібліотеки;Повна назва закладу;Електронна пошта відділу;Мова звіту":         "code name email language",
		"Our code;Name of the library;Mail to;E-mail language;Alternative codes":           "code name email language aliases",
		"MARC 040 code;Member library;Email;Cataloguing language;Email of the director":    "code name email - -",
		"Library symbol;Contact name;Notice e-mail;Send mail?;ID;Postal code;Library type": "code - email - - - -",
		"Code;Short name;Email;Language;Full name;Region code":                             "code - email language name -",
	} {
		path := filepath.Join(t.TempDir(), "libraries.csv")
		content := "List of library codes and names\n" + header + "\nA;Language School Library;a@a.example;cs\n" + header + "\n"
		content = strings.Replace(content, ";cs\n", ";cs"+strings.Repeat(";x", strings.Count(header, ";")-3)+"\n", 1)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		columns, err := Columns(path)
		var uses []string
		for _, c := range columns {
			uses = append(uses, cmp.Or(c.Use, "-"))
		}
		if got := strings.Join(uses, " "); got != want || err != nil {
			t.Errorf("%s gives %q and %v", header, got, err)
		}
	}
}

func TestCharacterSets(t *testing.T) {
	for name, sets := range map[string][]encoding.Encoding{
		"Knihovna Příbor": {charmap.Windows1250, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		"Київська міська бібліотека ім. Лесі Українки":       {charmap.Windows1251, charmap.KOI8U},
		"ЦЕНТРАЛЬНА НАУКОВА СІЛЬСЬКОГОСПОДАРСЬКА БІБЛІОТЕКА": {charmap.Windows1251, charmap.KOI8U},
		"ХДНБ":              {charmap.Windows1251},
		"Бібліотека Львова": {charmap.Windows1251, charmap.KOI8U, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
	} {
		for _, set := range sets {
			content, err := set.NewEncoder().String("code;name\nA;" + name)
			if err != nil {
				t.Fatal(err)
			}
			expect(t, fmt.Sprint(set), content, Institution{Code: "A", Name: name})
		}
	}
}

func TestEveryBadRowIsNamed(t *testing.T) {
	got, err := readText(t, "Libraries\ncode,name,email,language,aliases\n"+
		"A,\"Two\nlines\",a@a.example,en,X\n\n,Nameless\nB,b,b@b\nC,c,,German\na,again\nD,d,,,x\n"+
		"E,Town, Old,e@e.example,en,Y\nF,f,f@\u0430.example\nG,#REF!\nTotal 9\n\"H,I\",h\n")
	want := []string{
		"row 5: it has no code", `row 6: "b@b" is not an e-mail address`, `row 7: the language "German"`,
		`row 8: the code "a" is also in row 3`, `row 9: the alias "x" is also in row 3`, "row 10: it has more cells",
		"row 11: the address", "row 12: the name is the spreadsheet error", `row 13: "Total 9" has neither`, `row 14: "H,I" is not one code`,
	}
	lines := strings.Split(fmt.Sprint(err), "\n")
	if got != nil || len(lines) != len(want) {
		t.Fatalf("got %v and\n%v", got, err)
	}
	for i, line := range lines {
		if !strings.Contains(line, "libraries: "+want[i]) {
			t.Errorf("got %q, want %q", line, want[i])
		}
	}
}

func TestBadFiles(t *testing.T) {
	for content, message := range map[string]string{
		"":                                     "the file is empty",
		"A,Town,a@a.example\n":                 "no row names the columns",
		"code,name\n":                          "no libraries under the headings",
		"name,email\nTown,a@a.example":         `row 1: no column is headed "code"`,
		"code,sigla\nA,B":                      "both stand for the code",
		"Our code,Their code,name\nA,B,C":      "both stand for the code",
		"code,name,langauge\nA,B,cs":           `write "language"`,
		"code,name,contact\nA,B,a@a.example":   `the column "contact" holds addresses`,
		"code,name\nA,\"Town\nB,City\n":        "row 2: a cell starts with a quotation mark",
		"code,name\nA,\"Town\nB,\"City\"\nC,c": "row 2: a cell starts with a quotation mark",
		"code,name\nA,Žďár\nB,\xc5":            "line 3 is not in UTF-8",
		"\xd0\xcf\x11\xe0":                     "old XLS format",
		"PK\x03\x04":                           "not a workbook",
		strings.Repeat("x", maxFileSize+1):     "limit of 16 MiB",
	} {
		if _, err := readText(t, content); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%.40q gives %v, want %q", content, err, message)
		}
	}
}

func TestXLSX(t *testing.T) {
	book := excelize.NewFile()
	defer book.Close()
	_, listErr := book.NewSheet("List")
	_, oldErr := book.NewSheet("Old")
	format := "000"
	padded, styleErr := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
	if err := errors.Join(listErr, oldErr, styleErr,
		book.SetSheetRow("Sheet1", "A1", &[]string{"ID", "Full name"}), book.SetSheetRow("Sheet1", "A2", &[]string{"1", "A person"}),
		book.SetSheetRow("Old", "A1", &[]string{"code", "name"}), book.SetSheetRow("Old", "A2", &[]string{"OLD", "Closed"}), book.SetSheetVisible("Old", false),
		book.SetCellValue("List", "B1", "Libraries"), book.MergeCell("List", "B1", "F1"),
		book.SetSheetRow("List", "B3", &[]string{"Code", "Name", "Email", "Aliases", "Language"}),
		book.SetSheetRow("List", "B4", &[]string{town.Code, town.Name, strings.Join(town.Email, "\n"), "CZ ZdMK, ZR", "Czech"}),
		book.SetSheetRow("List", "B5", &[]any{7, "Seventh"}), book.SetCellStyle("List", "B5", "B5", padded), book.MergeCell("List", "F4", "F5"),
	); err != nil {
		t.Fatal(err)
	}
	saved := func() string {
		buffer, err := book.WriteToBuffer()
		if err != nil {
			t.Fatal(err)
		}
		return buffer.String()
	}
	expect(t, "workbook", saved(), town, Institution{Code: "007", Name: "Seventh", Language: "cs"})
	if err := book.SetCellValue("List", "C9", "No code"); err != nil {
		t.Fatal(err)
	}
	if _, err := readText(t, saved()); err == nil || !strings.Contains(err.Error(), `sheet "List", row 9: it has no code`) {
		t.Errorf("got %v", err)
	}
}

func FuzzCSV(f *testing.F) {
	f.Add([]byte("sep=;\ncode;name;email;language;alias\nA;\"x \"\"y\";J <a@b.example>, c@d.example;cs;B\n"))
	f.Add([]byte("Library ID;Official name;E-mail of the cataloguer;Jazyk komunikace\nA;B;a@b.example;cs\n"))
	f.Fuzz(func(t *testing.T, content []byte) {
		l, problems := parse(content)
		institutions := l.institutions
		if (len(institutions) == 0) == (len(problems) == 0) {
			t.Errorf("got %q and %v", institutions, problems)
		}
		for _, i := range institutions {
			if i.Code == "" || !utf8.ValidString(i.Code+i.Name) || strings.ContainsAny(i.Code+i.Name+strings.Join(i.Email, ""), "\r\n") {
				t.Errorf("got %q", i)
			}
		}
	})
}
