package pipeline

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
	"github.com/marcaudit/marcaudit/report"
)

const (
	pageType     = "text/html; charset=utf-8"
	workbookType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
	archiveType  = "application/zip"
	// teamFile has an underscore and no digest, unlike the file of any institution.
	teamFile = "qa_team"
)

// reportLetter addresses a report to an institution, or with "" to the QA team.
func (m *mailing) reportLetter(code string) letter {
	l := newLetter(m.settings, store.Message{Kind: store.ReportMessage, Topic: code, AuditID: m.auditID, Queued: m.p.localNow()}, m.book[code])
	if m.divert != nil {
		// Its Message-ID is its own, or a mailbox that has had the trial would drop the real message.
		l.content.To = m.divert
	} else {
		// The same report composed again has the same Message-ID, unless it has been sent since.
		l.content.Key = fmt.Sprint(code, m.result.Time.UnixNano(), m.auditID, m.lastSent[code].UnixMilli())
	}
	return l
}

// fits fills a letter, and reports whether it is within max_size.
func (m *mailing) fits(l *letter, words report.Mail, files ...mail.Attachment) (bool, error) {
	c := &l.content
	c.Language, c.Subject, c.Text, c.HTML, c.Attachments = words.Language, words.Subject, words.Text, words.HTML, nil
	if m.divert != nil {
		c.Subject = "[test] " + c.Subject
	}
	for _, file := range files {
		if file.Name != "" {
			c.Attachments = append(c.Attachments, file)
		}
	}
	err := l.seal()
	return len(l.body) <= m.settings.MaxBytes, err
}

// institutionLetter attaches as much as max_size allows: the workbook, else the zipped CSV, else a link.
func (m *mailing) institutionLetter(ctx context.Context, in report.Institution) (letter, error) {
	l := m.reportLetter(in.Code)
	l.file = m.writer.FileName(in.Code)
	l.content.Unsubscribe, l.content.Topic = m.settings.Addresses.Team[0], in.Code
	stem := m.dated(l.file)
	try := func(page, list mail.Attachment, link string) (bool, error) {
		words, err := m.writer.InstitutionMail(in, report.MailFiles{Page: page.Name, List: list.Name, Link: link})
		if err != nil {
			return false, err
		}
		return m.fits(&l, words, page, list)
	}
	page, err := m.attachment(stem+".html", pageType, func(out io.Writer) error { return m.writer.Page(out, in) })
	if err != nil {
		return l, err
	}
	for _, form := range []struct {
		extension, contentType string
		write                  func(io.Writer) error
	}{
		{".xlsx", workbookType, func(out io.Writer) error { return m.writer.XLSX(out, in) }},
		{".csv.zip", archiveType, func(out io.Writer) error { return m.zipList(out, stem+".csv", in) }},
	} {
		list, err := m.attachment(stem+form.extension, form.contentType, form.write)
		if err != nil {
			return l, err
		}
		if page.Name != "" && list.Name != "" {
			if ok, err := try(page, list, ""); ok || err != nil {
				return l, err
			}
		}
	}
	link, err := m.publish(ctx, in)
	if err != nil {
		return l, err
	}
	if ok, err := try(page, mail.Attachment{}, link); ok || err != nil {
		return l, err
	}
	_, err = try(mail.Attachment{}, mail.Attachment{}, link)
	return l, err
}

func (m *mailing) dated(name string) string { return name + "-" + m.result.Time.Format(time.DateOnly) }

func (m *mailing) zipList(out io.Writer, name string, in report.Institution) error {
	archive := zip.NewWriter(out)
	list, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: m.result.Time})
	if err != nil {
		return err
	}
	if err := m.writer.CSV(list, in); err != nil {
		return err
	}
	return archive.Close()
}

// attachment returns the zero value for a file that is too big by itself.
func (m *mailing) attachment(name, contentType string, write func(io.Writer) error) (mail.Attachment, error) {
	// Base64 turns three bytes into four.
	out := cappedBuffer{limit: m.settings.MaxBytes / 4 * 3}
	if err := write(&out); out.overflowed {
		return mail.Attachment{}, nil
	} else if err != nil {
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
	if b.overflowed = b.overflowed || b.data.Len()+len(data) > b.limit; b.overflowed {
		return 0, errors.New("too big to attach")
	}
	return b.data.Write(data)
}

// postOverview posts the QA team's message. One about held reports is an alert: it is sent once, and moves no baseline.
func (m *mailing) postOverview(d report.Dispatch, post func(letter) error) error {
	l := m.reportLetter("")
	if l.file = teamFile; d.Held {
		l.Kind, l.Topic = store.AlertMessage, heldAlert
		l.content.Key += heldAlert
	}
	page, err := m.attachment(m.dated("overview")+".html", pageType, m.writer.Overview)
	if err != nil {
		return err
	}
	for _, page := range []mail.Attachment{page, {}} {
		words, err := m.writer.OverviewMail(d, report.MailFiles{Page: page.Name})
		if err != nil {
			return err
		}
		if ok, err := m.fits(&l, words, page); err != nil {
			return err
		} else if ok {
			break
		}
	}
	return post(l)
}
