package mail

import (
	"errors"
	"fmt"
	"net/textproto"
	"regexp"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

var (
	// Postfix and Exim keep their objections to the sender or the machine until a recipient is named.
	aboutSender = regexp.MustCompile(`(?i)^5\.1\.[78]\b|(sender address|client host|helo command) rejected|sender verify failed|SendAsDenied`)
	// A quoted address may hold any word.
	quotedAddress = regexp.MustCompile(`\S+@\S+`)
)

// recipientOutcome reads the answer to RCPT. There 552 is the old code for too many recipients, which RFC 5321 makes temporary.
func recipientOutcome(address string, err error) Outcome {
	answer, answered := errors.AsType[*textproto.Error](err)
	if answered && answer.Code == 552 && !strings.HasPrefix(answer.Msg, "5.2.") && !strings.HasPrefix(answer.Msg, "5.3.4") {
		return Outcome{address, Queued, answerText(err)}
	}
	return outcome(address, err)
}

func outcome(address string, err error) Outcome {
	if err == nil {
		return Outcome{address, Sent, ""}
	}
	answer, answered := errors.AsType[*textproto.Error](err)
	if !answered {
		return Outcome{address, Queued, "the connection broke: " + answerText(err)}
	}
	text, words := answerText(err), quotedAddress.ReplaceAllString(answer.Msg, "")
	switch relaying := strings.Contains(strings.ToLower(words), "relay") && !strings.HasPrefix(answer.Msg, "5.1."); {
	case answer.Code < 500:
		return Outcome{address, Queued, text}
	case answer.Code == 530 || relaying:
		// The fault is in the set-up and not in the address, so the message waits for it to be mended.
		return Outcome{address, Queued, text + "; log in, or ask IT to let this machine send to outside addresses"}
	case aboutSender.MatchString(words):
		return Outcome{address, Queued, text + "; check from, bounce_to, helo and the login under [mail]"}
	case answer.Code == 552 && !strings.HasPrefix(answer.Msg, "5.2.2") || strings.HasPrefix(answer.Msg, "5.3.4"):
		return Outcome{address, Refused, text + "; if the message is too big, lower max_size under [mail]"}
	}
	return Outcome{address, Refused, text}
}

func answerText(err error) string {
	text := err.Error()
	if answer, ok := errors.AsType[*textproto.Error](err); ok {
		text = fmt.Sprintf("%d %s", answer.Code, answer.Msg)
	}
	return fmt.Sprintf("%.500s", plaintext.Line(text))
}
