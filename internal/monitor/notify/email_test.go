package notify

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"log"
	"mime"
	"mime/multipart"
	"net"
	"net/http/httptest"
	"net/mail"
	"strings"
	"sync"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

// A mailServer takes mail only from a client that has logged in over TLS, unless it has no TLS.
type mailServer struct {
	address string
	roots   *x509.CertPool

	mu         sync.Mutex
	refusals   []int // replies to the next messages
	messages   [][]byte
	recipients []string
	token      string // the one that XOAUTH2 takes
}

type mailSession struct {
	*mailServer
	admitted bool
}

func newMailServer(t *testing.T, mode encryption) *mailServer {
	certified := httptest.NewTLSServer(nil)
	certified.Close()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	m := &mailServer{address: listener.Addr().String(), roots: x509.NewCertPool()}
	m.roots.AddCert(certified.Certificate())
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return &mailSession{m, mode == noEncryption}, nil }))
	server.ErrorLog = log.New(io.Discard, "", 0)
	switch config := (&tls.Config{Certificates: certified.TLS.Certificates}); mode {
	case startTLS:
		server.TLSConfig = config
	case implicitTLS:
		listener = tls.NewListener(listener, config)
	}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { server.Close() })
	return m
}

func (*mailSession) Reset()                   {}
func (*mailSession) Logout() error            { return nil }
func (*mailSession) AuthMechanisms() []string { return []string{sasl.Plain, "XOAUTH2"} }

func (s *mailSession) Auth(mechanism string) (sasl.Server, error) {
	if mechanism == "XOAUTH2" {
		return &xoauth2{mailSession: s}, nil
	}
	return sasl.NewPlainServer(func(_, username, password string) error {
		if s.admitted = username == "noc" && password == "hunter2"; !s.admitted {
			return &smtp.SMTPError{Code: 535, Message: "wrong password " + password}
		}
		return nil
	}), nil
}

func (s *mailSession) Mail(string, *smtp.MailOptions) error {
	if !s.admitted {
		return &smtp.SMTPError{Code: 530, Message: "log in first"}
	}
	return nil
}

func (s *mailSession) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.recipients = append(s.recipients, to)
	return nil
}

func (s *mailSession) Data(r io.Reader) error {
	message, err := io.ReadAll(r)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.messages = append(s.messages, message); len(s.refusals) > 0 {
		err, s.refusals = &smtp.SMTPError{Code: s.refusals[0], Message: "not now"}, s.refusals[1:]
	}
	return err
}

const login = ", username: noc, password: '${SMTP_PASSWORD}'"

func mailRig(t *testing.T, server *mailServer, keys string) *rig {
	r := newRig(t, "- {email: [a@example.net, 'Bé <b@example.net>'], from: bgpscope@example.net, smtp: '%s'%s}", server.address, keys)
	r.destinations[0].channel.(*email).tls.RootCAs = server.roots
	return r
}

func TestEmailOverEachKindOfConnection(t *testing.T) {
	t.Setenv("SMTP_PASSWORD", "hunter2")
	for mode, keys := range map[encryption]string{startTLS: login, implicitTLS: login + ", tls: implicit", noEncryption: ", tls: none"} {
		server := newMailServer(t, mode)
		r := mailRig(t, server, keys)
		r.set(1, high, open)
		r.deliver()
		r.deliver()
		equal(t, "recipients", server.recipients, []string{"a@example.net", "b@example.net"})
		message, err := mail.ReadMessage(bytes.NewReader(server.messages[0]))
		must(t, err)
		equal(t, "subject", message.Header.Get("Subject"), "bgpscope: [high] more-specific by AS17557, incident 1: new")
	}
}

func TestEmailOfABadNight(t *testing.T) {
	t.Setenv("SMTP_PASSWORD", "hunter2")
	server := newMailServer(t, startTLS)
	server.refusals = []int{451}
	r := mailRig(t, server, login)
	r.options.Report = func(_ context.Context, _ string, ids []int64) ([]byte, error) {
		return fmt.Append(nil, "<p>", len(ids)), nil
	}
	r.badNight()
	r.deliver()
	if len(server.messages) != 2 || !bytes.Equal(server.messages[0], server.messages[1]) || len(server.recipients) != 4 {
		t.Fatalf("%d attempts to %q, which must be the same", len(server.messages), server.recipients)
	}
	message, err := mail.ReadMessage(bytes.NewReader(server.messages[1]))
	must(t, err)
	_, parameters, err := mime.ParseMediaType(message.Header.Get("Content-Type"))
	must(t, err)
	parts := multipart.NewReader(message.Body, parameters["boundary"])
	part, err := parts.NextPart()
	must(t, err)
	text, _ := io.ReadAll(part)
	for _, want := range []string{"and 99,980 more", "Left out for lack of room: 1,800 incidents (1,800 medium), which 'bgpscope alerts' lists; 200 gaps"} {
		if !bytes.Contains(text, []byte(want)) || bytes.Contains(text, []byte("\nBcc")) {
			t.Errorf("the text lacks %q, or has a line of a user's", want)
		}
	}
	part, err = parts.NextPart()
	must(t, err)
	report, _ := io.ReadAll(base64.NewDecoder(base64.StdEncoding, part))
	equal(t, "attachment", part.FileName()+" "+string(report), "bgpscope-report.html <p>200")
}

func TestEmailGoesWithoutAReportThatFails(t *testing.T) {
	server := newMailServer(t, noEncryption)
	r := mailRig(t, server, ", tls: none")
	r.options.Report = func(context.Context, string, []int64) ([]byte, error) { return nil, errors.New("no room") }
	r.set(1, high, open)
	r.deliver()
	equal(t, "messages", len(server.messages), 1)
	equal(t, "warnings", r.warnings, []string{"email at job.yaml:1: the digest goes without its report: no room"})
}

func TestEmailFailuresThatLast(t *testing.T) {
	t.Setenv("SMTP_PASSWORD", "hunter3")
	untrusted := newMailServer(t, startTLS)
	untrusted.roots = x509.NewCertPool()
	for want, r := range map[string]*rig{
		"answers 535 before the message; check username and password": mailRig(t, newMailServer(t, startTLS), login),
		"check the addresses and the login":                           mailRig(t, newMailServer(t, startTLS), ""),
		"does not offer STARTTLS":                                     mailRig(t, newMailServer(t, noEncryption), login),
		"SSL_CERT_FILE":                                               mailRig(t, untrusted, login),
	} {
		r.set(1, high, open)
		err := r.tryDelivery()
		if wantError(t, err, want); len(r.slept) > 0 || strings.Contains(fmt.Sprint(err), "hunter") {
			t.Errorf("%v, after %d waits", err, len(r.slept))
		}
	}
}
