package answersheet

import (
	"archive/zip"
	"bytes"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/marcaudit/marcaudit/internal/text/message"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// outline gives the rows, and then the problems by their row and cause.
func outline(name string, content []byte) string {
	r := must(Read(name, bytes.NewReader(content)))
	var lines []string
	for _, row := range r.Rows {
		lines = append(lines, strings.TrimSpace(fmt.Sprint(row.Finding, " ", row.Answer, " ", row.Comment)))
	}
	for _, p := range slices.Concat(r.Refused, r.PassedOver, r.Notes) {
		lines = append(lines, fmt.Sprint(p.Place.Row, ":", p.Cause))
		for _, language := range message.Languages {
			if text := p.Place.Text(language) + p.Text(language); strings.Contains(text, message.Missing) {
				lines = append(lines, text)
			}
		}
	}
	return strings.Join(lines, "; ")
}

const (
	head    = "Record,Finding ID,Answer,Comment\n"
	oneRow  = head + "1,k3f9x2qa7m,Right,Printed so\n"
	oneSays = "k3f9x2qa7m right Printed so"
)

func TestCSVAsPeopleSaveIt(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"plain":                      {oneRow + "2,z8w3ma9cq8,,\n", oneSays},
		"separator line and a title": {"sep=;\nOur answers\n\nNález (ID);Odpověď;Komentář\nk3f9x2qa7m;SPRAVNE;Printed so\n", oneSays},
		"moved and added columns":    {"Коментар\tWho\tВідповідь\tКод зауваження\nPrinted so\tEva\t правильно. \tK3F9X2QA7M\n", oneSays},
		"all three answers": {head + "1,k3f9x2qa7m,opraveno,\n2,z8w3ma9cq8,Can’t mend,\n3,z8w3ma9cq9,Неможливо виправити,\n",
			"k3f9x2qa7m mended; z8w3ma9cq8 cannot-mend; z8w3ma9cq9 cannot-mend"},
		"headings sorted to the end": {"1,k3f9x2qa7m,Right,Printed so\n" + head, oneSays},
		"two lists in one":           {oneRow + "Answer,Finding ID\nMended,z8w3ma9cq8\n", oneSays + "; z8w3ma9cq8 mended"},
		"no headings":                {"1,k3f9x2qa7m,Right,Printed so\n", oneSays + "; 0:guessed-answer; 0:guessed-comment"},
		"no headings, moved":         {"Right,000123,k3f9x2qa7m,Printed so\n", "k3f9x2qa7m right; 0:guessed-answer; 0:unread-column"},
		"no headings, two IDs":       {"z8w3ma9cq8,k3f9x2qa7m,Right\n", "0:no-id-column; 0:guessed-answer"},
		"an older sheet, extended":   {"Record,Finding ID,Verdict,Why\n1,k3f9x2qa7m,Right,Printed so\n", oneSays + "; 0:guessed-answer; 0:guessed-comment"},
		"no IDs":                     {"Record,Answer,Comment\n1,Right,\n", "0:no-id-column"},
		"no column of answers":       {"Record,Finding ID\n1,k3f9x2qa7m\n", "0:no-answer-column"},
		"no answers":                 {head + "1,k3f9x2qa7m,-,\n", "0:no-answers"},
		"guarded":                    {head + "1,'k3f9x2qa7m,Right,'=1+1\n2,z8w3ma9cq8,Right,'tis so\n", "k3f9x2qa7m right =1+1; z8w3ma9cq8 right 'tis so"},
		"an unquoted comma":          {head + "1,k3f9x2qa7m,Right,Printed so, twice\n", oneSays + ", twice"},
		"IDs as numbers and dates":   {head + "1,123456789,Right,\n2,1.23457E+18,Right,\n3,12.03.2024,Right,\n4,,Right,\n", "0123456789 right; 3:damaged-id; 4:damaged-id; 5:no-id"},
		"doubtful answers": {head + "1,k3f9x2qa7m,OK,\n1,k3f9x2qa7m,Right?,\n1,k3f9x2qa7m,not right,\n1,k3f9x2qa7m,,Why?\n1,k3f9x2qa7m,,Right\n",
			"2:unreadable-answer; 3:unreadable-answer; 4:unreadable-answer; 5:comment-only; 6:misplaced-answer"},
		"two columns of answers": {"Finding ID,Answer,Answer\nk3f9x2qa7m,,Right\nz8w3ma9cq8,Right,Mended\n", "k3f9x2qa7m right; 3:unreadable-answer"},
		"a title that is a word": {"Title,Finding ID,Answer\nRight,k3f9x2qa7m,\n", "0:no-answers"},
		"broken quotes":          {oneRow + "2,z8w3ma9cq8,Right,\"so\n3,z8w3ma9cq9,Right,\n", oneSays + "; 3:broken-quotes"},
		"opened in one column":   {"\"Record,Finding ID,Answer,Comment\";\n\"1,k3f9x2qa7m,,\";Right\n", "0:no-id-column; 0:guessed-answer"},
		"something else":         {"code,name\nAAA,Alder\n", "0:no-list"},
		"empty":                  {"", "0:no-list"},
	} {
		if got := outline("a.csv", []byte(c.text)); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestCharacterSets(t *testing.T) {
	const czech, ukrainian = "Nález (ID);Odpověď;Komentář\nk3f9x2qa7m;Správně;Vytištěno též v tiráži\n", "Код зауваження;Відповідь;Коментар\nk3f9x2qa7m;Правильно;Так і є в книжці\n"
	for _, c := range []struct {
		set        encoding.Encoding
		text, note string
	}{
		{charmap.Windows1250, czech, "; 0:code-page"}, {charmap.ISO8859_2, czech, "; 0:code-page"},
		{charmap.Windows1251, ukrainian, "; 0:code-page"}, {charmap.KOI8U, ukrainian, "; 0:code-page"},
		{charmap.Windows1252, "Finding ID;Answer;Comment\nk3f9x2qa7m;Right;Printed in München, café edition\n", "; 0:code-page"},
		{unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), czech, ""}, {unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), czech, ""},
	} {
		comment := strings.TrimSpace(c.text[strings.LastIndex(c.text, ";")+1:])
		if got := outline("a.csv", must(c.set.NewEncoder().Bytes([]byte(c.text)))); got != "k3f9x2qa7m right "+comment+c.note {
			t.Errorf("%v: got %q", c.set, got)
		}
	}
	for set, text := range map[*charmap.Charmap]string{charmap.CodePage852: czech, charmap.CodePage866: strings.ReplaceAll(ukrainian, "і", "i")} {
		if r := must(Read("a.csv", bytes.NewReader(must(set.NewEncoder().Bytes([]byte(text)))))); len(r.Rows) > 0 || len(r.Refused) == 0 {
			t.Errorf("%v is not refused: %+v", set, r)
		}
	}
}

func workbook(edit func(*excelize.File) error) []byte {
	book := excelize.NewFile()
	for i, line := range strings.Split(oneRow, "\n") {
		must(0, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), new(strings.Split(line, ","))))
	}
	must(0, edit(book))
	return must(book.WriteToBuffer()).Bytes()
}

func TestWorkbooks(t *testing.T) {
	got := outline("a.xlsx", workbook(func(book *excelize.File) error {
		must(0, book.SetRowVisible("Sheet1", 2, false))
		must(0, book.SetColVisible("Sheet1", "B", false))
		must(0, book.SetSheetRow("Sheet1", "A3", &[]any{2, "z8w3ma9cq8", "Mended"}))
		must(0, book.SetSheetRow("Sheet1", "A4", &[]any{3, 123456789}))
		must(0, book.MergeCell("Sheet1", "C3", "C4"))
		must(book.NewSheet("Notes"))
		must(0, book.SetCellStr("Notes", "A1", "Ask Eva"))
		must(book.NewSheet("More"))
		must(0, book.SetSheetRow("More", "B2", &[]any{"Odpověď", "Nález (ID)"}))
		must(0, book.SetSheetRow("More", "B3", &[]any{"Nelze opravit", "z8w3ma9cq9"}))
		return book.SetSheetRow("More", "B4", &[]any{"Správně", 1.234567e18})
	}))
	if want := oneSays + "; z8w3ma9cq8 mended; 0123456789 mended; z8w3ma9cq9 cannot-mend; 4:damaged-id"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func archive(name string, content []byte) []byte {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	must(must(w.Create(name)).Write(content))
	must(0, w.Close())
	return packed.Bytes()
}

func mailWith(boundary string, parts ...string) string {
	return "From: a@library.example\r\nContent-Type: multipart/mixed; boundary=" + boundary + "\r\n\r\n--" + boundary + "\r\n\r\nDear team\r\n--" + boundary + "\r\n" +
		strings.Join(parts, "\r\n--"+boundary+"\r\n") + "\r\n--" + boundary + "--\r\n"
}

func attached(name string, content []byte) string {
	return "Content-Type: application/octet-stream\r\nContent-Disposition: attachment; " + name +
		"\r\nContent-Transfer-Encoding: BASE64\r\n\r\n" + base64.StdEncoding.EncodeToString(content)
}

func TestSavedMessages(t *testing.T) {
	book := workbook(func(*excelize.File) error { return nil })
	reply := mailWith("inner", attached(`filename="=?windows-1250?Q?odpov=ECdi.xlsx?="`, book), attached("filename=logo.png", []byte("\x89PNG\x00")))
	quoted := "Content-Type: text/csv; name*=utf-8''n%C3%A1lezy.csv\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n" +
		"Finding ID;Answer\r\nz8w3ma9cq8;Spr=C3=A1=\r\nvn=C4=9B"
	forwarded := "From eva Thu May  7\n" + mailWith("outer", "Content-Type: message/rfc822\r\n\r\n"+reply, quoted,
		attached("filename=a.csv.zip", archive("a.csv", []byte(head+"1,z8w3ma9cq9,Mended,\n"))), attached("filename=a.xls", []byte(compoundMagic)))
	if got, want := outline("a", []byte(forwarded)), oneSays+"; z8w3ma9cq8 right; z8w3ma9cq9 mended; 0:other-format"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if rows := must(Read("a", strings.NewReader(forwarded))).Rows; rows[0].FileName != "odpovědi.xlsx" || rows[1].FileName != "nálezy.csv" {
		t.Errorf("the attachments are named %q and %q", rows[0].FileName, rows[1].FileName)
	}
}

func TestFilesThatAreRefused(t *testing.T) {
	book := workbook(func(*excelize.File) error { return nil })
	reply := mailWith("b", attached("filename=a.xlsx", book))
	nested := []byte(oneRow)
	for range deepestNesting + 1 {
		nested = archive("a.zip", nested)
	}
	for name, c := range map[string]struct {
		content []byte
		want    Cause
	}{
		"a.xls": {[]byte(compoundMagic), OtherFormat}, "a.msg": {[]byte(compoundMagic), OutlookMessage}, "winmail.dat": {[]byte(winmailMagic), OutlookMessage},
		"a.ods": {archive("mimetype", nil), OtherFormat}, "a.numbers": {archive("Index/Document.iwa", nil), OtherFormat},
		"cut.xlsx": {book[:len(book)/2], Damaged}, "cut.eml": {[]byte(reply[:len(reply)/2]), Damaged},
		"letter.eml": {[]byte("From: a@library.example\n\nk3f9x2qa7m,Right\n"), NoAttachment},
		"large.csv":  {make([]byte, MaxFileSize+1), TooLarge}, "nested.zip": {nested, TooLarge},
		"packed.xlsx": {archive("xl/workbook.xml", make([]byte, MaxUnpackedSize+1)), TooLarge},
	} {
		if got := outline(name, c.content); got != "0:"+string(c.want) {
			t.Errorf("%s: got %q, want %s", name, got, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(oneRow))
	f.Add([]byte("Right;1;k3f9x2qa7m;\"so\"\n"))
	f.Add(archive("a.csv", []byte(oneRow)))
	f.Add([]byte(mailWith("b", "Content-Type: text/csv\r\n\r\n"+oneRow, attached("filename=a.csv", []byte(oneRow)))))
	f.Fuzz(func(t *testing.T, content []byte) {
		if got := outline("a", content); got == "" {
			t.Error("the file was passed over in silence")
		}
		for _, row := range must(Read("a", bytes.NewReader(content))).Rows {
			if !wholeID.MatchString(row.Finding) || row.Answer == "" {
				t.Errorf("got %+v", row)
			}
		}
	})
}
