package fetch

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"time"

	"github.com/klauspost/compress/gzip"
)

const (
	maxBody = 256 << 20
	// A body is too slow when minProgress bytes take longer than the time-out divided by stallDivisor.
	minProgress  = 1024
	stallDivisor = 4
	// maxGzipLayers allows for a gzip file that a web server compresses again.
	maxGzipLayers = 2
)

var (
	errTimeout  = errors.New("timed out")
	errTooSlow  = errors.New("trickles")
	errTooLarge = errors.New("too large")
)

// readBody reads and unpacks a body, and calls onStall if it arrives too slowly. It recognises gzip by the
// first bytes, because servers send gzip without the header, and the header without gzip.
func readBody(raw io.Reader, stallTimeout time.Duration, onStall func()) ([]byte, error) {
	reader := &stallReader{from: raw, stallTimeout: stallTimeout, timer: time.AfterFunc(stallTimeout, onStall)}
	defer reader.timer.Stop()
	body := bufio.NewReader(reader)
	for range maxGzipLayers {
		magic, err := body.Peek(2)
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		if !bytes.Equal(magic, []byte{0x1f, 0x8b}) {
			break
		}
		unpacked, err := gzip.NewReader(body)
		if err != nil {
			return nil, err
		}
		body = bufio.NewReader(unpacked)
	}
	return readBounded(body)
}

// readBounded reads up to maxBody bytes. It collects them in pieces, so that an oversized answer is never
// copied.
func readBounded(body io.Reader) ([]byte, error) {
	var pieces [][]byte
	for size := 0; size <= maxBody; {
		piece := bytes.NewBuffer(make([]byte, 0, min(max(size, 64<<10), 4<<20)+bytes.MinRead))
		n, err := io.CopyN(piece, body, int64(piece.Cap()-bytes.MinRead))
		pieces, size = append(pieces, piece.Bytes()), size+int(n)
		if errors.Is(err, io.EOF) && size <= maxBody {
			return bytes.Join(pieces, nil), nil
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
	}
	return nil, errTooLarge
}

// stallReader restarts its timer each time that enough bytes have arrived.
type stallReader struct {
	from         io.Reader
	stallTimeout time.Duration
	timer        *time.Timer
	arrived      int
}

func (w *stallReader) Read(p []byte) (int, error) {
	n, err := w.from.Read(p)
	w.arrived += n
	if w.arrived >= minProgress {
		w.arrived = 0
		w.timer.Reset(w.stallTimeout)
	}
	return n, err
}
