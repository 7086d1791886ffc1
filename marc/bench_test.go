package marc_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"github.com/marcaudit/marcaudit/marc"
)

func benchmarkRead(b *testing.B, text string) {
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	records := 0
	for b.Loop() {
		for reader := marc.NewReader(strings.NewReader(text), marc.ReadOptions{}); ; records++ {
			if _, err := reader.Read(); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				b.Fatal(err)
			}
		}
	}
	b.ReportMetric(float64(records)/b.Elapsed().Seconds(), "records/s")
}

func BenchmarkRead(b *testing.B) {
	records := read(string(realData(b, "us-gpo.mrc.xz", 4<<20))).records
	for form, write := range forms {
		b.Run(form, func(b *testing.B) { benchmarkRead(b, write(records...)) })
	}
	b.Run("one MARCXML record", func(b *testing.B) { benchmarkRead(b, asXML(records[0])) })
	b.Run("one ISO 2709 record", func(b *testing.B) { benchmarkRead(b, asISO(records[0])) })
	b.Run("CP1250", func(b *testing.B) {
		text, err := encoding.ReplaceUnsupported(charmap.Windows1250.NewEncoder()).String(asISO(read(string(realData(b, "cz.xml", whole))).records...))
		if err != nil {
			b.Fatal(err)
		}
		benchmarkRead(b, text)
	})
}

func BenchmarkWrite(b *testing.B) {
	records := read(string(realData(b, "us-gpo.mrc.xz", 4<<20))).records
	for name, format := range map[string]marc.Format{"ISO 2709": marc.ISO2709, "MARCXML": marc.MARCXML} {
		b.Run(name, func(b *testing.B) {
			w := marc.NewWriter(io.Discard, format)
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if err := w.Write(records[i%len(records)]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
