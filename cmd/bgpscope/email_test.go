//go:build unix

package main

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net"
	"net/http"
	"net/http/httptest"
	"net/mail"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/emersion/go-smtp"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

// A mailbox is a mail server's session that passes on each message.
type mailbox chan []byte

func (mailbox) Reset()                               {}
func (mailbox) Logout() error                        { return nil }
func (mailbox) Mail(string, *smtp.MailOptions) error { return nil }
func (mailbox) Rcpt(string, *smtp.RcptOptions) error { return nil }

func (m mailbox) Data(r io.Reader) error {
	message, err := io.ReadAll(r)
	m <- message
	return err
}

// mailingJob returns a job file with these settings, which knows the hijacker's name and mails to the mailbox.
func mailingJob(t *testing.T, settings string) (config string, box mailbox) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	box = make(mailbox, 10)
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return box, nil }))
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { server.Close() })
	orgs := testenv.File(t, "orgs.jsonl", `{"type":"Organization","organizationId":"P","name":"Pakistan Telecom"}
{"type":"ASN","asn":"17557","organizationId":"P","name":"PKTELECOM"}
`)
	return testenv.File(t, "job.yaml", fmt.Sprintf("orgs: %q\nnotify: {email: noc@example.net, from: job@example.net, smtp: %q, tls: none}\n%s",
		orgs, listener.Addr(), settings)), box
}

// expectReport waits for a message, whose attachment must have these texts.
func (m mailbox) expectReport(t *testing.T, texts ...string) {
	t.Helper()
	select {
	case message := <-m:
		report, err := attachmentOf(message)
		if err != nil {
			t.Fatalf("%v in\n%s", err, message)
		}
		for _, text := range append(texts, "</html>") {
			if !bytes.Contains(report, []byte(text)) {
				t.Errorf("the report lacks %q", text)
			}
		}
	case <-time.After(time.Minute):
		t.Fatal("no mail has come")
	}
}

func attachmentOf(raw []byte) ([]byte, error) {
	message, err := mail.ReadMessage(bytes.NewReader(raw))
	if err != nil {
		return nil, err
	}
	_, parameters, _ := mime.ParseMediaType(message.Header.Get("Content-Type"))
	for parts := multipart.NewReader(message.Body, parameters["boundary"]); ; {
		part, err := parts.NextPart()
		if err != nil {
			return nil, fmt.Errorf("no report is attached: %w", err)
		}
		if part.FileName() == "bgpscope-report.html" {
			return io.ReadAll(base64.NewDecoder(base64.StdEncoding, part))
		}
	}
}

func TestNightlyAndItsTestMailTheReport(t *testing.T) {
	t.Parallel()
	config, box := mailingJob(t, fmt.Sprintf("collectors: route-views2\narchives: {routeviews: %q}", sampleArchive(t).URL))
	run := func(status exitStatus, args ...string) {
		t.Helper()
		job := exec.Command("bgpscope", append(args, "--config", config)...)
		if said, _ := job.CombinedOutput(); job.ProcessState.ExitCode() != int(status) || bytes.Contains(said, []byte("without its report")) {
			t.Fatalf("%s ends with %v:\n%s", args, job.ProcessState, said)
		}
	}
	run(exitDone, "notify", "test")
	box.expectReport(t, "192.0.2.0/24")
	run(exitIncomplete, "nightly", "--date=2008-02-24")
	box.expectReport(t, "208.65.153.0/24", "Pakistan Telecom", "<svg")
	if run(exitIncomplete, "nightly", "--date=2008-02-24"); len(box) > 0 {
		t.Error("a run with nothing new sends mail")
	}
}

func TestLiveMailsTheReportAndStopsOnASignal(t *testing.T) {
	t.Parallel()
	feed := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		conn, err := websocket.Accept(w, r, nil)
		for peer := 1; peer <= 5 && err == nil; peer++ {
			err = conn.Write(r.Context(), websocket.MessageText, fmt.Appendf(nil, `{"type":"ris_message","data":{"timestamp":%d,"peer":"192.0.2.%d",`+
				`"peer_asn":"%[2]d","type":"UPDATE","path":[%[2]d,3491,17557],"announcements":[{"prefixes":["208.65.153.0/24"]}]}}`, time.Now().Unix(), peer))
		}
		for err == nil {
			_, _, err = conn.Read(r.Context())
		}
	}))
	defer feed.Close()
	config, box := mailingJob(t, fmt.Sprintf("watch: %q\nris-live: ws://%s", testenv.File(t, "prefixes.yml", "208.65.152.0/22: {asn: 36561}"), feed.Listener.Addr()))
	var said strings.Builder
	job := exec.CommandContext(t.Context(), "bgpscope", "live", "--config", config, "--format=jsonl")
	job.Stdout = &said
	if err := job.Start(); err != nil {
		t.Fatal(err)
	}
	box.expectReport(t, "208.65.153.0/24", "Pakistan Telecom")
	_ = job.Process.Signal(syscall.SIGTERM)
	if err := job.Wait(); err != nil || !strings.Contains(said.String(), `"suspect_asn":17557`) {
		t.Errorf("live ends with %v, and has printed %s", err, &said)
	}
}
