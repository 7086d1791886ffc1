package mailing

import (
	"cmp"
	"context"
	"io"
	"time"

	"github.com/marcaudit/marcaudit/internal/job/export"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/marc"
	"github.com/marcaudit/marcaudit/report"
)

// correctedFile is a library's corrected records, and what its message says of them.
type correctedFile struct {
	mail.Attachment
	about report.CorrectedRecords
}

// correctedRecords returns the zero value where none are wanted, or the library has none.
func (b *batch) correctedRecords(ctx context.Context, in report.Institution) (correctedFile, error) {
	if b.settings.CorrectedRecords == "" {
		return correctedFile{}, nil
	}
	format, extension := marc.MARCXML, ".xml"
	if b.settings.CorrectedRecords == "iso2709" {
		format, extension = marc.ISO2709, ".mrc"
	}
	words := message.For(cmp.Or(in.Language, b.job.Language))
	name := b.dated(b.writer.FileName(in.Code)) + "-" + words.Text("mail.files.corrected-name") + extension
	var copies export.Copies
	file, err := b.attachment(name+".zip", archiveType, func(out io.Writer) error {
		return b.zip(out, name, func(out io.Writer) (err error) {
			copies, err = b.job.Export.WriteCorrected(ctx, b.view, out, in.Code, format)
			return err
		})
	})
	switch {
	case err != nil:
		return correctedFile{}, err
	case file.Name == "":
		return correctedFile{about: report.CorrectedRecords{TooBig: true}}, nil
	case copies.Records == 0:
		return correctedFile{}, nil
	}
	days := int(b.job.Clock.Now().Sub(copies.Harvested) / (24 * time.Hour))
	return correctedFile{file, report.CorrectedRecords{Name: file.Name, Records: copies.Records, Harvested: copies.Harvested, DaysOld: max(days, 0)}}, nil
}

// fillInstitution is fill for a library's message. The corrected records go along only if there is room left for them.
func (b *batch) fillInstitution(e *email, in report.Institution, page, list mail.Attachment, link string, corrected correctedFile) (bool, error) {
	words, err := b.writer.InstitutionMail(in, report.MailFiles{Page: page.Name, List: list.Name, Link: link, Corrected: corrected.about})
	if err != nil {
		return false, err
	}
	fits, err := b.fill(e, words, page, list, corrected.Attachment)
	if fits || err != nil || corrected.Name == "" {
		return fits, err
	}
	return b.fillInstitution(e, in, page, list, link, correctedFile{about: report.CorrectedRecords{TooBig: true}})
}
