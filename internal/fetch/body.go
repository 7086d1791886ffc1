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
	// A body trickles when trickleBytes take longer than one trickleShare-th of the time-out.
	trickleBytes = 1024
	trickleShare = 4
	// maxGzipLayers allows for a gzip file that a web server compresses again.
	maxGzipLayers = 2
)

var (
	errTimeout = errors.New("timed out")
	errTrickle = errors.New("trickles")
)

// readBody knows gzip by its first bytes, since servers send it without the header and the reverse.
func readBody(raw io.Reader, patience time.Duration, trickles func()) ([]byte, error) {
	watch := &rateWatch{from: raw, patience: patience, alarm: time.AfterFunc(patience, trickles)}
	defer watch.alarm.Stop()
	body := bufio.NewReader(watch)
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

// readBounded collects pieces, so that an answer which is refused is never copied.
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
	return nil, refusal("sent an answer of over 256 MiB, which is refused; check the url, or lower page_size")
}

type rateWatch struct {
	from     io.Reader
	patience time.Duration
	alarm    *time.Timer
	arrived  int
}

func (w *rateWatch) Read(p []byte) (int, error) {
	n, err := w.from.Read(p)
	if w.arrived += n; w.arrived >= trickleBytes {
		w.arrived = 0
		w.alarm.Reset(w.patience)
	}
	return n, err
}
