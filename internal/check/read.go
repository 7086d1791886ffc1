package check

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/marc"
)

// A record's key holds its file and its position there, so that nothing has to be kept for each record.
const positionBits = 32

func keyOf(file, position int) int64 { return int64(file)<<positionBits | int64(position) }

func (r *run) placeOf(key int64) place {
	return place{file: displayName(r.files[key>>positionBits]), position: int(key & (1<<positionBits - 1))}
}

func displayName(path string) string {
	if path == input.Stdin {
		return "standard input"
	}
	return path
}

// errStopped means that the audit wants no more records.
var errStopped = errors.New("stopped")

// records yields the records of all the files. A file that cannot be read costs no other.
func (r *run) records(yield func(audit.Input, error) bool) {
	for file := range r.files {
		err := r.readFile(file, func(in audit.Input) bool { return yield(in, nil) })
		if errors.Is(err, errStopped) {
			return
		}
		if err != nil {
			yield(audit.Input{}, err)
			return
		}
	}
}

// readFile returns only the errors that must end the whole check.
func (r *run) readFile(file int, use func(audit.Input) bool) error {
	content, err := input.Open(r.files[file])
	if err != nil {
		r.giveUp(err)
		return nil
	}
	defer content.Close()
	reader := marc.NewReader(content, r.Reading)
	for {
		record, err := reader.Read()
		if err != nil {
			if r.readOn(file, err) {
				continue
			}
			return nil
		}
		in, live := r.admit(file, record, reader.Info())
		if !live {
			continue
		}
		if r.fixes != nil {
			if err := r.fix(in, reader); err != nil {
				return err
			}
		}
		if !use(in) {
			return errStopped
		}
	}
}

// readOn accounts for an error of the reader, and reports whether the file has more to give.
func (r *run) readOn(file int, err error) bool {
	name := displayName(r.files[file])
	if e, ok := errors.AsType[*marc.RecordError](err); ok {
		r.outcome.Unreadable++
		r.notes.about(place{name, e.Position, e.ControlNumber, e.Line, e.Offset}, "unreadable: "+e.Cause)
		return true
	}
	if !errors.Is(err, io.EOF) {
		r.giveUp(fmt.Errorf("%s: %w", name, err))
	}
	return false
}

// giveUp accounts for an error that ends a file.
func (r *run) giveUp(err error) {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		r.outcome.Unreadable++
		r.notes.say("%v", err)
		return
	}
	r.outcome.BadFiles = append(r.outcome.BadFiles, err)
}

// admit names a record for the audit, unless it is a deleted one.
func (r *run) admit(file int, record marc.Record, info marc.Info) (in audit.Input, live bool) {
	in = audit.Input{Key: keyOf(file, info.Position), ID: record.ControlNumber(), Record: record}
	deleted := info.Deleted || record.Deleted()
	if deleted || len(info.Repairs) > 0 {
		at := r.placeOf(in.Key)
		at.controlNumber = in.ID
		for _, repair := range info.Repairs {
			r.notes.about(at, "repaired: "+repair)
		}
		if deleted {
			r.outcome.Deleted++
			r.notes.about(at, "not checked: it is marked as deleted")
		}
	}
	if in.ID == "" {
		in.ID = cmp.Or(info.Identifier, r.nameByPosition(in.Key))
	}
	r.read++
	if r.read%progressEvery == 0 {
		r.Progress(r.read)
	}
	return in, !deleted
}

// nameByPosition leaves out the only file's name, so that findings keep their IDs if it is renamed.
func (r *run) nameByPosition(key int64) string {
	at := r.placeOf(key)
	if len(r.files) == 1 {
		at.file = ""
	}
	return at.file + "#" + strconv.Itoa(at.position)
}
