package spreadsheet

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/xuri/excelize/v2"
)

// ReadXLSX returns all the sheets of a workbook, with their hidden rows and columns.
// It refuses one that unpacks to more than the limit, in bytes.
func ReadXLSX(content []byte, limit int64) (sheets []Sheet, err error) {
	// excelize panics on some damaged workbooks.
	defer func() {
		if cause := recover(); cause != nil {
			sheets, err = nil, fmt.Errorf("it is damaged: %v", cause)
		}
	}()
	file, err := excelize.OpenReader(bytes.NewReader(content), excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit})
	if err != nil {
		return nil, err
	}
	defer file.Close()
	book := workbook{File: file, hasMerged: hasMergedCells(file)}
	for _, name := range book.GetSheetList() {
		visible, err := book.GetSheetVisible(name)
		if err != nil {
			return nil, err
		}
		rows, err := book.rows(name)
		if err != nil {
			return nil, fmt.Errorf("sheet %q: %w", name, err)
		}
		sheets = append(sheets, Sheet{Name: name, Hidden: !visible, Rows: rows})
	}
	return sheets, nil
}

type workbook struct {
	*excelize.File
	hasMerged bool
	// cellsRead counts those of all sheets.
	cellsRead int
}

// hasMergedCells spares most workbooks the asking for them, which loads a whole sheet and takes twenty times its size.
func hasMergedCells(file *excelize.File) (found bool) {
	for _, part := range file.Pkg.Range {
		content, _ := part.([]byte)
		found = found || bytes.Contains(content, []byte("mergeCell "))
	}
	return found
}

func (b *workbook) count(cells int) error {
	b.cellsRead += cells
	if b.cellsRead > mostCells {
		return ErrTooManyCells
	}
	return nil
}

// rows gives each cell as the spreadsheet shows it, so that a code keeps its leading zeros.
func (b *workbook) rows(name string) ([]Row, error) {
	cells, err := b.cells(name)
	if err != nil || len(cells) == 0 {
		return nil, err
	}
	if err := b.fillMerged(name, cells); err != nil {
		return nil, err
	}
	var rows []Row
	for i, values := range cells {
		for j := range values {
			values[j] = clean(values[j])
		}
		if len(values) > 0 {
			rows = append(rows, Row{i + 1, values})
		}
	}
	return rows, nil
}

func (b *workbook) cells(name string) (cells [][]string, err error) {
	rows, err := b.Rows(name)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, rows.Error(), rows.Close()) }()
	for rows.Next() {
		values, err := rows.Columns()
		if err := errors.Join(err, b.count(len(values)+1)); err != nil {
			return nil, err
		}
		cells = append(cells, values)
	}
	return cells, nil
}

// fillMerged gives a cell that spans several rows to each of them.
func (b *workbook) fillMerged(name string, cells [][]string) error {
	if !b.hasMerged {
		return nil
	}
	merged, err := b.GetMergeCells(name)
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
			if len(cells[i]) == 0 {
				continue
			}
			missing := max(0, column-len(cells[i]))
			if err := b.count(missing); err != nil {
				return err
			}
			cells[i] = append(cells[i], make([]string, missing)...)
			cells[i][column-1] = m.GetCellValue()
		}
	}
	return nil
}
