package check

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"sync"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/marc"
)

// A record's key holds its part and its position there, so that nothing has to be kept for each record.
const positionBits = 32

func keyOf(part, position int) int64 { return int64(part)<<positionBits | int64(position) }

func (r *run) placeOf(key int64) place {
	return place{file: r.parts.name(int(key >> positionBits)), position: int(key & (1<<positionBits - 1))}
}

// partNames numbers the files, and the files inside archives, as they are met. It is safe for concurrent use.
type partNames struct {
	mu    sync.RWMutex
	names []string
}

func (p *partNames) add(name string) (part int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.names = append(p.names, name)
	return len(p.names) - 1
}

func (p *partNames) name(part int) string {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return p.names[part]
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
	for _, file := range r.Inputs {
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
func (r *run) readFile(path string, use func(audit.Input) bool) error {
	for part, err := range r.Open(path) {
		name := part.Name(displayName(path))
		switch {
		case err != nil:
			r.giveUp(fmt.Errorf("%s: %w", name, err))
		case part.PassedOver != "":
			r.notes.about(place{file: name}, "passed over: "+part.PassedOver)
		default:
			if err := r.readPart(r.parts.add(name), part.Content, use); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *run) readPart(part int, content io.Reader, use func(audit.Input) bool) error {
	reader := marc.NewReader(content, r.Reading)
	for {
		record, err := reader.Read()
		if err != nil {
			if r.readOn(part, err) {
				continue
			}
			return nil
		}
		in, live := r.admit(part, record, reader.Info())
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
func (r *run) readOn(part int, err error) bool {
	name := r.parts.name(part)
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
func (r *run) admit(part int, record marc.Record, info marc.Info) (in audit.Input, live bool) {
	in = audit.Input{Key: keyOf(part, info.Position), ID: record.ControlNumber(), Record: record}
	deleted := info.Deleted || record.Deleted()
	if deleted || len(info.Repairs) > 0 || len(info.Unseen) > 0 {
		at := r.placeOf(in.Key)
		at.controlNumber = in.ID
		for _, repair := range info.Repairs {
			r.notes.about(at, "repaired: "+repair)
		}
		if deleted {
			r.outcome.Deleted++
			r.notes.about(at, "not checked: it is marked as deleted")
		} else if len(info.Unseen) > 0 {
			r.outcome.PartlyChecked++
			for _, problem := range info.Unseen {
				r.notes.about(at, "text not checked: "+problem)
			}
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
	if len(r.Inputs) == 1 && at.file == displayName(r.Inputs[0]) {
		at.file = ""
	}
	return at.file + "#" + strconv.Itoa(at.position)
}
