package notify

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/mail"
	"net/textproto"
	"strconv"
	"strings"

	gomail "github.com/wneessen/go-mail"

	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// Even with the largest attachment, a message stays under Postfix's default limit of 10 MB.
const (
	emailNotices  = 200
	emailGaps     = 100
	maxAttachment = 5 << 20
)

// encryption is how the way to a mail server is protected.
type encryption string

const (
	startTLS     encryption = "starttls" // RFC 3207, and never without
	implicitTLS  encryption = "implicit" // RFC 8314
	noEncryption encryption = "none"
)

func (e *encryption) UnmarshalText(text []byte) (err error) {
	*e, err = spelling.Choose(string(text), startTLS, implicitTLS, noEncryption)
	return err
}

type email struct {
	from               string
	to                 []string
	host               string
	port               int
	encryption         encryption
	tls                *tls.Config
	username, password string
	tokens             *tokenSource // for XOAUTH2, in place of the password
}

type emailKeys struct {
	audience
	To         []yamlfile.At[string] `yaml:"email,required"`
	From       yamlfile.At[string]   `yaml:"from,required"`
	Server     yamlfile.At[string]   `yaml:"smtp,required"`
	Encryption encryption            `yaml:"tls"`
	Username   yamlfile.At[string]   `yaml:"username"`
	Password   yamlfile.At[string]   `yaml:"password"`
	OAuth2     *oauthKeys            `yaml:"oauth2"`
}

func decodeEmail(n *yamlfile.Node, d *Destination) (channel, error) {
	keys := emailKeys{audience: d.audience}
	if err := n.Decode(&keys); err != nil {
		return nil, err
	}
	d.audience = keys.audience
	e := &email{}
	if err := cmp.Or(e.setAddresses(&d.secrets, &keys), e.setServer(&d.secrets, &keys), e.setLogin(&d.secrets, &keys)); err != nil {
		return nil, err
	}
	if len(e.to) == 0 {
		return nil, n.Errorf("the e-mail has no recipient; write email: noc@example.net")
	}
	return e, nil
}

func (e *email) setAddresses(s *secrets, keys *emailKeys) error {
	for i, written := range append([]yamlfile.At[string]{keys.From}, keys.To...) {
		text, err := s.expand(written)
		if err != nil {
			return err
		}
		addresses, err := mail.ParseAddressList(text)
		if err != nil || len(addresses) == 0 || i == 0 && len(addresses) > 1 {
			return written.Place.Errorf("%s is not an e-mail address; write noc@example.net", textfile.Quote(written.Value))
		}
		for _, address := range addresses {
			e.to = append(e.to, address.String())
		}
	}
	e.from, e.to = e.to[0], e.to[1:]
	return nil
}

func (e *email) setServer(s *secrets, keys *emailKeys) error {
	server, err := s.expand(keys.Server)
	if err != nil {
		return err
	}
	host, port, err := net.SplitHostPort(server)
	if err != nil {
		host, port = server, "587"
		if keys.Encryption == implicitTLS {
			port = "465"
		}
	}
	number, _ := strconv.ParseUint(port, 10, 32)
	if number == 0 || number > 65535 || host == "" || strings.ContainsAny(host, "/@ ") {
		return keys.Server.Place.Errorf("smtp is not a host and port; write smtp: mail.example.net:587")
	}
	e.host, e.port, e.encryption = host, int(number), cmp.Or(keys.Encryption, startTLS)
	if keys.Encryption == "" && e.port == 465 {
		e.encryption = implicitTLS
	}
	e.tls = &tls.Config{ServerName: host, MinVersion: tls.VersionTLS12}
	return nil
}

func (e *email) setLogin(s *secrets, keys *emailKeys) (err error) {
	if e.username, err = s.expand(keys.Username); err != nil {
		return err
	}
	if keys.OAuth2 != nil {
		return e.setOAuth2(s, keys)
	}
	switch e.password, err = s.credential("password", keys.Password); {
	case err != nil:
		return err
	case (e.username == "") != (e.password == ""):
		return cmp.Or(keys.Username.Place, keys.Password.Place).Errorf("a login needs both username and password; give the other too")
	case e.password != "" && e.encryption == noEncryption:
		return keys.Password.Place.Errorf("the password would travel in the clear; remove tls: none")
	}
	return nil
}

func (e *email) setOAuth2(s *secrets, keys *emailKeys) (err error) {
	switch place := keys.OAuth2.TokenURL.Place; {
	case e.username == "" || keys.Password.Value != "":
		return place.Errorf("a login by oauth2 needs the mailbox as username, and no password")
	case e.encryption == noEncryption:
		return place.Errorf("the token would travel in the clear; remove tls: none")
	}
	e.tokens, err = newTokenSource(s, keys.OAuth2)
	return err
}

// A letter is a frozen e-mail. It has no addresses, so that a mistyped one can be fixed.
type letter struct {
	Subject, Text string
	Report        []byte
}

func (*email) render(d *digest) [][]byte {
	var text strings.Builder
	for _, line := range d.roaLines(anyLine) {
		fmt.Fprintf(&text, "%s\n\n", line)
	}
	gaps, notices := min(len(d.gaps), emailGaps), min(len(d.notices), emailNotices)
	for _, gap := range d.gaps[:gaps] {
		fmt.Fprintf(&text, "%s\n\n", gapSentence(gap))
	}
	for _, n := range d.notices[:notices] {
		fmt.Fprintf(&text, "%s\n  %s\n", n.headline(), strings.Join(append(n.details(), n.nextSteps()...), "\n  "))
		for _, evidence := range n.Evidence {
			fmt.Fprintf(&text, "  %+4d  %s\n", evidence.Weight, clip(phrase.Safe(evidence.Text), maxSentence))
		}
		text.WriteString("\n")
	}
	if rest := leftOut(d.notices[notices:], d.gaps[gaps:]); rest != "" {
		fmt.Fprintf(&text, "%s\n\n", rest)
	}
	if notices > 0 && !d.isTest() {
		fmt.Fprintf(&text, "For an incident's paths, run 'bgpscope alerts show %d'.\n", d.notices[0].ID)
	}
	return [][]byte{encode(letter{Subject: d.subject(), Text: text.String(), Report: d.report})}
}

// compose gives the same bytes for the same message, and its key as the Message-ID, by which mailboxes drop a repeat.
func (e *email) compose(m message) (*gomail.Msg, error) {
	var l letter
	msg := gomail.NewMsg(gomail.WithBoundary(m.Key), gomail.WithNoDefaultUserAgent())
	if err := cmp.Or(json.Unmarshal(m.Body, &l), msg.From(e.from), msg.To(e.to...)); err != nil {
		return nil, err
	}
	msg.Subject(l.Subject)
	msg.SetDateWithValue(m.Made)
	msg.SetMessageIDWithValue(m.Key + "@bgpscope.invalid")
	msg.SetGenHeader("Auto-Submitted", "auto-generated") // RFC 3834
	msg.SetBodyString(gomail.TypeTextPlain, l.Text)
	if l.Report != nil {
		msg.AttachReadSeeker("bgpscope-report.html", bytes.NewReader(l.Report), gomail.WithFileContentType(gomail.TypeTextHTML))
	}
	return msg, nil
}

func (e *email) send(ctx context.Context, m message) error {
	msg, err := e.compose(m)
	if err != nil {
		return rejected(err)
	}
	if e.tokens == nil {
		return e.submit(ctx, msg, e.password)
	}
	token, fresh, err := e.tokens.get(ctx)
	if err != nil {
		return err
	}
	if err = e.submit(ctx, msg, token); err == nil {
		return nil
	}
	// Another attempt gets a new token, since this one may have been revoked.
	e.tokens.forget()
	hidden := secrets{token}.redact(err)
	if _, alone := errors.AsType[rejection](err); alone {
		return rejected(hidden)
	}
	return &retry.Error{Err: hidden, Permanent: fresh && !retry.IsTransient(err)}
}

func (e *email) submit(ctx context.Context, msg *gomail.Msg, password string) error {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	client, err := gomail.NewClient(e.host, e.clientOptions(ctx, password)...)
	if err != nil {
		return retry.Permanent(err)
	}
	// A failure after the server has taken the message must not send it again.
	if err := client.DialAndSendWithContext(ctx, msg); err != nil && !msg.IsDelivered() {
		return smtpFailure(err)
	}
	return nil
}

// clientOptions makes a client whose connection ends with ctx, which the library heeds only while it dials.
func (e *email) clientOptions(ctx context.Context, password string) []gomail.Option {
	dial := func(_ context.Context, network, address string) (net.Conn, error) {
		if e.encryption == implicitTLS {
			return dialUntil(ctx, network, address, e.tls)
		}
		return dialUntil(ctx, network, address, nil)
	}
	options := []gomail.Option{gomail.WithPort(e.port), gomail.WithTLSConfig(e.tls), gomail.WithTimeout(attemptTimeout), gomail.WithDialContextFunc(dial)}
	if e.encryption != startTLS {
		options = append(options, gomail.WithTLSPolicy(gomail.NoTLS))
	}
	if e.tokens != nil {
		options = append(options, gomail.WithUsername(e.username), gomail.WithPassword(password), gomail.WithSMTPAuth(gomail.SMTPAuthXOAUTH2))
	} else if e.username != "" {
		options = append(options, gomail.WithUsername(e.username), gomail.WithPassword(password),
			gomail.WithOpportunisticSMTPAuth(gomail.SMTPAuthPlain, gomail.SMTPAuthLogin, gomail.SMTPAuthSCRAMSHA256, gomail.SMTPAuthCramMD5))
	}
	return options
}

// smtpFailure tells a 5xx reply, which is final, from a 4xx one (RFC 5321 section 4.2.1).
func smtpFailure(err error) error {
	if refusal, ok := errors.AsType[*gomail.SendError](err); ok && refusal.ErrorCode() >= 500 {
		if refusal.Reason == gomail.ErrSMTPDataClose {
			return rejected(fmt.Errorf("%w; give the message up with 'bgpscope notify discard'", err))
		}
		return retry.Permanent(fmt.Errorf("%w; check the addresses and the login", err))
	}
	// A refused login may quote the credentials in any encoding, so only its number is shown.
	if reply, ok := errors.AsType[*textproto.Error](err); ok {
		if err = fmt.Errorf("the server answers %d before the message", reply.Code); reply.Code >= 500 {
			return retry.Permanent(fmt.Errorf("%w; check username and password, or what the mailbox allows the oauth2 client", err))
		}
	}
	if errors.Is(err, gomail.ErrXOauth2AuthNotSupported) {
		return retry.Permanent(errors.New("the server does not offer XOAUTH2; log in with a password"))
	}
	if strings.Contains(err.Error(), "does not support STARTTLS") { // the library has no type for it
		return retry.Permanent(errors.New("the server does not offer STARTTLS; for a relay that you trust, write tls: none"))
	}
	return networkFailure(err)
}
