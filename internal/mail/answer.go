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
	// A status of 5.7.x is about the server's policy towards us, whatever words come with it.
	aboutPolicy = regexp.MustCompile(`(^|[\s#(])5\.7\.\d{1,3}($|[\s):])`)
	// OpenSMTPD says the first, and older Postfix the second, both of a bad address and of one that it will not relay to.
	vagueRefusal = regexp.MustCompile(`(?i)^5\d\d (invalid recipient|.*access denied)`)
	// A word with a digit, an @ or a dot inside may be an address, a host or a session's number.
	varyingWord = regexp.MustCompile(`\S*([\d@]|\w\.\w)\S*`)
)

// RelayAdvice says what to do about a server that will not relay.
const RelayAdvice = "log in, or ask IT to let this machine send to outside addresses"

// Wording returns the reason of an [Outcome] without our advice, and without what differs from one recipient to the next.
func Wording(reason string) string {
	answer, _, _ := strings.Cut(reason, "; ")
	code, words, _ := strings.Cut(answer, " ")
	return code + " " + strings.Join(strings.Fields(varyingWord.ReplaceAllString(words, "")), " ")
}

// MayRefuseRelaying reports whether the reason of a refusal is one that servers are known to give for relaying too.
func MayRefuseRelaying(reason string) bool { return vagueRefusal.MatchString(reason) }

// unansweredError means that the whole message went out, and the server did not say whether it took it.
type unansweredError struct{ error }

func (e unansweredError) Unwrap() error { return e.error }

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
	if _, unanswered := errors.AsType[unansweredError](err); unanswered {
		return Outcome{address, Unconfirmed, "the server took the whole message and gave no answer, so it may have arrived: " + answerText(err)}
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
		return Outcome{address, Queued, text + "; " + RelayAdvice}
	case aboutSender.MatchString(words):
		return Outcome{address, Queued, text + "; check from, bounce_to, helo and the login under [mail]"}
	case aboutPolicy.MatchString(words):
		return Outcome{address, Queued, text + "; the server's policy stops the message: " + RelayAdvice}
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
