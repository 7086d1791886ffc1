package report

import (
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/klauspost/compress/zip"
	"github.com/xuri/excelize/v2"

	"github.com/marcaudit/marcaudit/internal/answer"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

// clickableRows is how many links of a sheet are more than text. Each costs excelize a pass over those before it.
const clickableRows = 500

// workbook streams findings into sheets, and starts another when one is full.
type workbook struct {
	*excelize.File
	locale *locale
	about  []string
	styles cellStyles
	sheet  *excelize.StreamWriter
	// rows counts those of the current sheet, with its header.
	rows, rowsPerSheet int
}

type cellStyles struct{ header, text, wrapped, date, link, typed int }

func (w *Writer) newWorkbook(in Institution) (*workbook, error) {
	l := w.locale(in.Language)
	b := &workbook{File: excelize.NewFile(), locale: l, rowsPerSheet: excelize.TotalRows}
	b.SetZipWriter(quickZip)
	b.about = []string{l.name(in), l.Name, l.Text("report.audit-of", message.With("Date", l.day(w.report.Time))),
		l.label("answer.how"), l.label("answer.meaning"), w.contact.Text}
	err := errors.Join(b.defineStyles(),
		b.SetDocProps(&excelize.DocProperties{Title: l.name(in), Creator: "marcaudit", Language: l.Language()}),
		b.SetSheetName("Sheet1", l.label("report.sheet.findings")))
	if err == nil {
		err = b.startSheet(l.label("report.sheet.findings"))
	}
	if err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

// quickZip packs a workbook in a fraction of the time that the standard library takes.
func quickZip(out io.Writer) excelize.ZipWriter { return zip.NewWriter(out) }

func (b *workbook) defineStyles() error {
	// Cells in this format stay text when they are edited, so identifiers keep their zeros.
	const asText = 49
	isoDate := "yyyy-mm-dd"
	top, wrapped := &excelize.Alignment{Vertical: "top"}, &excelize.Alignment{Vertical: "top", WrapText: true}
	var failed error
	define := func(style excelize.Style) int {
		id, err := b.NewStyle(&style)
		failed = errors.Join(failed, err)
		return id
	}
	b.styles = cellStyles{
		header: define(excelize.Style{Alignment: wrapped, Font: &excelize.Font{Bold: true, Color: "FFFFFF"},
			Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"1D3557"}}}),
		text: define(excelize.Style{NumFmt: asText, Alignment: top}),
		// Old versions of Excel show a long cell in the text format as ####.
		wrapped: define(excelize.Style{Alignment: wrapped}),
		date:    define(excelize.Style{CustomNumFmt: &isoDate, Alignment: top}),
		typed: define(excelize.Style{NumFmt: asText, Alignment: wrapped, Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"FFF9E5"}},
			Border: []excelize.Border{{Type: "bottom", Style: 1, Color: "DFDCD4"}, {Type: "left", Style: 1, Color: "DFDCD4"}}}),
		link: define(excelize.Style{NumFmt: asText, Alignment: top, Font: &excelize.Font{Color: "1A5594", Underline: "single"}}),
	}
	return failed
}

func (b *workbook) startSheet(name string) error {
	if _, err := b.NewSheet(name); err != nil {
		return err
	}
	// The size of a streamed sheet is not known yet, and some readers would believe the default of one cell.
	err := b.SetSheetDimension(name, "")
	if err != nil {
		return err
	}
	b.sheet, err = b.NewStreamWriter(name)
	if err != nil {
		return err
	}
	header := make([]any, columnCount)
	for i, column := range columns {
		header[i] = excelize.Cell{StyleID: b.styles.header, Value: b.locale.label(column.heading)}
		err = errors.Join(err, b.sheet.SetColWidth(i+1, i+1, column.width))
	}
	b.rows = 1
	return errors.Join(err,
		b.sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
		b.sheet.SetRow("A1", header, excelize.RowOpts{Height: 32}))
}

func (b *workbook) endSheet() error {
	if err := b.AutoFilter(b.sheet.Sheet, "A1:"+cellName(columnCount-1, b.rows), nil); err != nil {
		return err
	}
	if err := b.offerAnswers(); err != nil {
		return err
	}
	return b.sheet.Flush()
}

// offerAnswers makes the column of answers a drop-down.
func (b *workbook) offerAnswers() error {
	var labels []string
	for _, kind := range answer.Kinds {
		labels = append(labels, kind.Label(b.locale.Language()))
	}
	list := excelize.NewDataValidation(true)
	list.SetSqref(cellName(columnAnswer, 2) + ":" + cellName(columnAnswer, max(b.rows, 2)))
	list.SetError(excelize.DataValidationErrorStyleStop, b.locale.label("answer.column.answer"), b.locale.label("answer.choose"))
	if err := list.SetDropList(labels); err != nil {
		return err
	}
	return b.AddDataValidation(b.sheet.Sheet, list)
}

func cellName(column, row int) string { return string(rune('A'+column)) + strconv.Itoa(row) }

func (b *workbook) add(r row) error {
	if b.rows == b.rowsPerSheet {
		if err := b.endSheet(); err != nil {
			return err
		}
		if err := b.startSheet(b.locale.label("report.sheet.findings") + " " + strconv.Itoa(b.SheetCount+1)); err != nil {
			return err
		}
	}
	b.rows++
	cells := make([]any, columnCount)
	for i, text := range r.cells {
		if text != "" {
			cells[i] = b.cell(r, i)
		}
	}
	cells[columnAnswer], cells[columnComment] = excelize.Cell{StyleID: b.styles.typed}, excelize.Cell{StyleID: b.styles.typed}
	if link := r.cells[columnLink]; link != "" && b.rows <= clickableRows+1 {
		cells[columnLink] = excelize.Cell{StyleID: b.styles.link, Value: link}
		if err := b.SetCellHyperLink(b.sheet.Sheet, cellName(columnLink, b.rows), link, "External"); err != nil {
			return err
		}
	}
	return b.sheet.SetRow(cellName(0, b.rows), cells)
}

var faultFont = &excelize.Font{Bold: true, Underline: "single", Color: "B3261E"}

func (b *workbook) cell(r row, column int) excelize.Cell {
	switch {
	case column == columnFirstSeen:
		return excelize.Cell{StyleID: b.styles.date, Value: r.firstSeen}
	case column == columnField && r.field.Fault != "" && r.field.String() == r.cells[column]:
		runs := []excelize.RichTextRun{{Text: r.field.Before}, {Text: r.field.Fault, Font: faultFont}, {Text: r.field.After}}
		return excelize.Cell{StyleID: b.styles.wrapped,
			Value: slices.DeleteFunc(runs, func(run excelize.RichTextRun) bool { return run.Text == "" })}
	case column == columnTitle || column == columnEvidence || (column >= columnProblem && column <= columnMessage):
		return excelize.Cell{StyleID: b.styles.wrapped, Value: r.cells[column]}
	}
	return excelize.Cell{StyleID: b.styles.text, Value: r.cells[column]}
}

func (b *workbook) writeTo(out io.Writer) error {
	if err := b.endSheet(); err != nil {
		return err
	}
	name := b.locale.label("report.sheet.about")
	if _, err := b.NewSheet(name); err != nil {
		return err
	}
	about := slices.DeleteFunc(b.about, func(line string) bool { return line == "" })
	if err := b.SetSheetCol(name, "A1", &about); err != nil {
		return err
	}
	return b.Write(out)
}
