package mailing

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/report"
)

const (
	pageType     = "text/html; charset=utf-8"
	workbookType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
	archiveType  = "application/zip"
	// teamFile has an underscore and no digest, unlike the file of any institution.
	teamFile = "qa_team"
)

// reportEmail addresses a report to an institution, or with "" to the QA team.
func (b *batch) reportEmail(code string) email {
	e := newEmail(b.settings, store.Message{Kind: store.ReportMessage, Topic: code, AuditID: b.result.Last.ID, Queued: b.job.Clock.LocalNow()}, b.book[code])
	if b.divert != nil {
		// A trial keeps a Message-ID of its own, since a mailbox would drop the real message as a duplicate.
		e.content.To = b.divert
	} else {
		// The same report composed again has the same Message-ID, unless it has been sent since.
		e.content.Key = fmt.Sprint(code, b.result.Time.UnixNano(), b.result.Last.ID, b.lastSent[code].UnixMilli())
	}
	return e
}

// fill sets the text and the attachments of an email, and reports whether it is within max_size.
func (b *batch) fill(e *email, words report.Mail, files ...mail.Attachment) (bool, error) {
	c := &e.content
	c.Language, c.Subject, c.Text, c.HTML, c.Attachments = words.Language, words.Subject, words.Text, words.HTML, nil
	if b.divert != nil {
		c.Subject = "[test] " + c.Subject
	}
	for _, file := range files {
		if file.Name != "" {
			c.Attachments = append(c.Attachments, file)
		}
	}
	err := e.render()
	return len(e.body) <= b.settings.MaxBytes, err
}

// institutionEmail attaches as much as max_size allows: the workbook, else the zipped CSV, else a link.
func (b *batch) institutionEmail(ctx context.Context, in report.Institution) (email, error) {
	e := b.reportEmail(in.Code)
	e.file, e.Outcomes = b.writer.FileName(in.Code), b.outcomes[in.Code]
	e.content.Unsubscribe, e.content.Topic = b.settings.Addresses.Team[0], in.Code
	stem := b.dated(e.file)
	corrected, err := b.correctedRecords(ctx, in)
	if err != nil {
		return e, err
	}
	try := func(page, list mail.Attachment, link string) (bool, error) {
		return b.fillInstitution(&e, in, page, list, link, corrected)
	}
	page, err := b.attachment(stem+".html", pageType, func(out io.Writer) error { return b.writer.Page(out, in) })
	if err != nil {
		return e, err
	}
	for _, form := range []struct {
		extension, contentType string
		write                  func(io.Writer) error
	}{
		{".xlsx", workbookType, func(out io.Writer) error { return b.writer.XLSX(out, in) }},
		{".csv.zip", archiveType, func(out io.Writer) error { return b.zipList(out, stem+".csv", in) }},
	} {
		list, err := b.attachment(stem+form.extension, form.contentType, form.write)
		if err != nil {
			return e, err
		}
		if page.Name == "" || list.Name == "" {
			continue
		}
		fits, err := try(page, list, "")
		if fits || err != nil {
			return e, err
		}
	}
	link, err := b.publish(ctx, in)
	if err != nil {
		return e, err
	}
	fits, err := try(page, mail.Attachment{}, link)
	if fits || err != nil {
		return e, err
	}
	_, err = try(mail.Attachment{}, mail.Attachment{}, link)
	return e, err
}

func (b *batch) dated(name string) string { return name + "-" + b.result.Time.Format(time.DateOnly) }

func (b *batch) zipList(out io.Writer, name string, in report.Institution) error {
	return b.zip(out, name, func(out io.Writer) error { return b.writer.CSV(out, in) })
}

// zip writes an archive of one file.
func (b *batch) zip(out io.Writer, name string, write func(io.Writer) error) error {
	archive := zip.NewWriter(out)
	file, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: b.result.Time})
	if err != nil {
		return err
	}
	if err := write(file); err != nil {
		return err
	}
	return archive.Close()
}

// attachment returns the zero value for a file that is too big by itself.
func (b *batch) attachment(name, contentType string, write func(io.Writer) error) (mail.Attachment, error) {
	// Base64 turns three bytes into four.
	out := cappedBuffer{limit: b.settings.MaxBytes / 4 * 3}
	err := write(&out)
	if out.overflowed {
		return mail.Attachment{}, nil
	}
	if err != nil {
		return mail.Attachment{}, err
	}
	return mail.Attachment{Name: name, ContentType: contentType, Data: out.data.Bytes()}, nil
}

type cappedBuffer struct {
	data       bytes.Buffer
	limit      int
	overflowed bool
}

func (b *cappedBuffer) Write(data []byte) (int, error) {
	if b.overflowed || b.data.Len()+len(data) > b.limit {
		b.overflowed = true
		return 0, errors.New("too big to attach")
	}
	return b.data.Write(data)
}

// emitOverview composes the QA team's message. One about held reports is an alert: it is sent once, and moves no baseline.
func (b *batch) emitOverview(d report.Dispatch, emit func(email) error) error {
	e := b.reportEmail("")
	e.file = teamFile
	if d.Held {
		e.Kind, e.Topic = store.AlertMessage, heldAlert
		e.content.Key += heldAlert
	}
	page, err := b.attachment(b.dated(message.For(b.job.Language).Text("mail.files.overview-name"))+".html", pageType, b.writer.Overview)
	if err != nil {
		return err
	}
	for _, page := range []mail.Attachment{page, {}} {
		words, err := b.writer.OverviewMail(d, report.MailFiles{Page: page.Name})
		if err != nil {
			return err
		}
		ok, err := b.fill(&e, words, page)
		if err != nil {
			return err
		}
		if ok {
			break
		}
	}
	return emit(e)
}
