package notify

import (
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
)

func TestMistakesInTheJobFile(t *testing.T) {
	t.Setenv("SECRET", "hunter2")
	t.Setenv("LINES", "hunter2\nhunter2")
	const mail = "- email: a@example.net\n  from: b@example.net\n  smtp: localhost\n"
	for yaml, want := range map[string]string{
		"- slak: x":                        `job.yaml:1: the destination does not say where to send; give it one of the keys webhook, slack, email, alertmanager, syslog, pagerduty, teams, telegram, command (did you mean "slack"?)`,
		"- http://localhost/hunter2":       "job.yaml:1: the destination does not say where",
		"- webhook: x\n  slack: y":         "job.yaml:2: one destination has both webhook and slack",
		"- webhook:":                       `job.yaml:1: the key "webhook" is missing or empty`,
		"- webhook: ${SECRET}":             "job.yaml:1: the address is not a URL",
		"- webhook: http://[hunter2":       "job.yaml:1: the address is not a URL",
		"- slack: ${NO_SUCH_VARIABLE}":     "job.yaml:1: the environment variable NO_SUCH_VARIABLE is not set",
		"- syslog: localhost:514":          "starts with udp:// or tcp:// or tls:// or unix://",
		mail + "  min-severity: grave":     "job.yaml:4:",
		mail + "  group: noc":              `job.yaml:4:`,
		mail + "  username: u":             "job.yaml:4: a login needs both",
		mail + "  password: hunter2":       "job.yaml:4: the password stands in the file",
		mail + "  tls: maybe":              "job.yaml:4:",
		mail + mail:                        "job.yaml:4: the destination cannot be told from the one on line 1",
		mail[:len(mail)-1] + ":smtp":       "job.yaml:3: smtp is not a host and port",
		strings.Replace(mail, "a@", "", 1): `job.yaml:1: "example.net" is not an e-mail address`,

		mail + "  username: u\n  password: ${SECRET}\n  tls: none":     "job.yaml:5: the password would travel in the clear",
		"- webhook: http://localhost\n  token: ${LINES}":               "job.yaml:2: the token has a line break",
		"- alertmanager: http://localhost\n  lifetime: 5m":             "the lifetime is under an hour",
		`- {email: "a@b.net\r\nBcc: c@d.net", from: a@b.net, smtp: h}`: "is not an e-mail address",
	} {
		_, err := parse(yaml)
		if wantError(t, err, want); err != nil && strings.Contains(err.Error(), "hunter2") {
			t.Errorf("a secret is in %q", err)
		}
	}
}

func TestWarningsOfGroups(t *testing.T) {
	watched, err := watch.Load(testenv.File(t, "prefixes.yml", `192.0.2.0/24: {asn: 64496, group: peering}`))
	must(t, err)
	list, err := parse("- {webhook: 'http://localhost', groups: pering}")
	must(t, err)
	warnings := list.Warnings(watched)
	if len(warnings) != 2 || !strings.Contains(warnings[0], "prefixes.yml:1: no destination takes the group peering") {
		t.Fatalf("warnings: %q", warnings)
	}
	equal(t, "warning", warnings[1], `job.yaml:1: no watchlist rule is in the group "pering" (did you mean "peering"?)`)
	equal(t, "without a watchlist", len(list.Warnings(nil)), 1)
}
