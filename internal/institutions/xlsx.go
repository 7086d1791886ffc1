package institutions

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/xuri/excelize/v2"
)

const maxUnpackedSize = 64 << 20

// readXLSX returns the sheets that are not hidden.
func readXLSX(content []byte) ([]sheet, error) {
	if bytes.Contains(content[:min(len(content), 200)], []byte("opendocument")) {
		return nil, errors.New("this is an OpenDocument file; save it as XLSX or as CSV")
	}
	book, err := excelize.OpenReader(bytes.NewReader(content), excelize.Options{UnzipSizeLimit: maxUnpackedSize, UnzipXMLSizeLimit: maxUnpackedSize})
	if err != nil {
		return nil, fmt.Errorf("this is not a workbook that can be read (%w); %s", err, saveAgain)
	}
	defer book.Close()
	var sheets []sheet
	for _, name := range book.GetSheetList() {
		if visible, err := book.GetSheetVisible(name); err != nil || !visible {
			continue
		}
		rows, err := readRows(book, name)
		if err != nil {
			return nil, fmt.Errorf("sheet %s cannot be read (%w); %s", quote(name), err, saveAgain)
		}
		sheets = append(sheets, sheet{name, rows})
	}
	if len(sheets) == 0 {
		return nil, errors.New("this ZIP archive is not a workbook; " + saveAgain)
	}
	return sheets, nil
}

// readRows gives each cell as the spreadsheet shows it, so that a code keeps its leading zeros.
func readRows(book *excelize.File, name string) ([]row, error) {
	cells, err := book.GetRows(name)
	if err != nil || len(cells) == 0 {
		return nil, err
	}
	if err := fillMerged(book, name, cells); err != nil {
		return nil, err
	}
	var rows []row
	for i, values := range cells {
		for j := range values {
			values[j] = clean(values[j])
		}
		if len(values) > 0 {
			rows = append(rows, row{i + 1, values})
		}
	}
	return rows, nil
}

// fillMerged gives a cell that spans several rows, such as a shared language, to each of them.
func fillMerged(book *excelize.File, name string, cells [][]string) error {
	merged, err := book.GetMergeCells(name)
	if err != nil {
		return err
	}
	for _, m := range merged {
		column, first, startErr := excelize.CellNameToCoordinates(m.GetStartAxis())
		_, last, endErr := excelize.CellNameToCoordinates(m.GetEndAxis())
		if err := errors.Join(startErr, endErr); err != nil {
			return err
		}
		for i := first; i < min(last, len(cells)); i++ {
			if len(cells[i]) > 0 {
				cells[i] = append(cells[i], make([]string, max(0, column-len(cells[i])))...)
				cells[i][column-1] = m.GetCellValue()
			}
		}
	}
	return nil
}
