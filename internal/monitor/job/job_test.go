package job

import (
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/archive/archivetest"
)

func load(t *testing.T, text string) *Job {
	t.Helper()
	j, err := Load(testenv.File(t, "job.yaml", text))
	if err != nil {
		t.Fatal(err)
	}
	return j
}

func TestPathsAndVariables(t *testing.T) {
	t.Setenv("SITE", "a: $b")
	t.Setenv("WHERE", "RRC00")
	t.Setenv("HOME", "/home/noc")
	j := load(t, "db: &db $SITE.db\nmetrics: *db\ncache: ~/cache\ncollectors: $WHERE\nwatch: /etc/w$$.yml\nrpki: [a.json, '${SITE}.json']\n")
	dir := filepath.Dir(j.Place.File)
	files := j.LocalReferences()
	got := strings.Join([]string{j.DB, j.Metrics, j.Cache, string(j.Collectors[0]), files.Watch[0], files.RPKI[0], files.RPKI[1]}, "|")
	if got, want := strings.ReplaceAll(got, dir, "."), "./a: $b.db|./a: $b.db|/home/noc/cache|rrc00|/etc/w$.yml|./a.json|./a: $b.json"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing\n":                          "job.yaml: has no settings",
		"colectors: [rrc00]":                   `job.yaml:1: unknown key "colectors" (did you mean "collectors"?)`,
		"db: x\ncollectors: [../x]":            `job.yaml:2: "../x" is not a collector`,
		"db: x\ncollectors: [rrc00, RRC00]":    "job.yaml:2: the collector rrc00 is listed twice",
		"db: x\ncache: ${BGPSCOPE_UNSET}":      "job.yaml:2: the environment variable BGPSCOPE_UNSET is not set",
		"db: x\nrpki: $BGPSCOPE_UNSET":         "job.yaml:2: the environment variable BGPSCOPE_UNSET is not set",
		"db: x\nrpki: rsync://host/x":          "job.yaml:2: this is not a URL",
		"db: x\narchives: {ris: /srv/ris}":     "job.yaml:2: a mirror is a URL",
		"db: x\ncache-limit: 10":               `job.yaml:2: "10" is not a size`,
		"db: x\nkeep_history: 1d":              "job.yaml:2: keep-history is out of range; give at least 7d",
		"db: x\ndownloads: {parallel: 0}":      "job.yaml:2: downloads is out of range; give parallel from 1 to 16",
		"db: x\nrelationships: [a.txt, b.txt]": "job.yaml:2: expected a single value",
		"- rrc00":                              "job.yaml:1: expected keys and values",
	} {
		if _, err := Load(testenv.File(t, "job.yaml", text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q fails with %v, want %s", text, err, want)
		}
	}
}

func TestEverySettingOfTheTemplateWorks(t *testing.T) {
	for _, name := range []string{"SLACK_URL", "SMTP_PASSWORD", "HEARTBEAT_URL", "PAGERDUTY_KEY", "TEAMS_URL"} {
		t.Setenv(name, "https://example.net/x")
	}
	t.Setenv("TELEGRAM_TOKEN", "1:a")
	plain, full := load(t, Template), load(t, regexp.MustCompile(`(?m)^#(\w|  )`).ReplaceAllString(Template, "$1"))
	if len(plain.Notify) != 0 || len(full.Notify) != 9 || len(full.Sources()) != 10 || full.KeepHistory == 0 {
		t.Errorf("with every line the job is %+v", full)
	}
	if full.CacheLimit != plain.CacheLimit || full.Downloads != plain.Downloads || full.CatchUp != plain.CatchUp || full.Deadline != plain.Deadline || full.RetryGaps != plain.RetryGaps ||
		full.Archives.Of("rrc00") != plain.Archives.Of("rrc00") || full.Archives.Of("route-views2") != plain.Archives.Of("route-views2") {
		t.Error("the template shows values that are not the defaults")
	}
}

func TestAURLIsRefreshedAndFallsBack(t *testing.T) {
	const path, first, second = "/hush/as-rel.txt", "1|2|-1\n", "1|3|-1\n"
	server := archivetest.New(t)
	t.Setenv("TOKEN", "hush")
	j := load(t, "downloads: {back-off: 0}\nrelationships: "+strings.Replace(server.URL, "//", "//u:hush@", 1)+"/${TOKEN}/as-rel.txt?key=hush")
	expect := func(content, warning string) {
		t.Helper()
		var said string
		files, err := j.References(t.Context(), func(text string) { said = text })
		if err != nil {
			said = err.Error()
		}
		got, _ := os.ReadFile(files.Relationships)
		if string(got) != content || !regexp.MustCompile(warning).MatchString(said) || strings.Contains(said, "hush") {
			t.Errorf("got %q and the words %q; want %q and %s", got, said, content, warning)
		}
	}
	expect("", `/\${TOKEN}/as-rel.txt: the server answers 404 Not Found; there is no earlier copy`)
	server.Put(path, []byte(first))
	expect(first, "^$")
	server.Fail(path, func(w http.ResponseWriter, r *http.Request, content []byte) {
		if r.Header.Get("If-None-Match") == "" {
			t.Error("the request is not conditional")
		}
		archivetest.Serve(w, r, content)
	})
	expect(first, "^$")
	server.Put(path, []byte(second))
	for _, fault := range []archivetest.Fault{archivetest.Status(503), archivetest.Cut(3)} {
		server.Fail(path, archivetest.Always(fault)...)
		expect(first, "the server (answers 503|breaks off).*; using the last good copy, of 2")
	}
	server.Fail(path)
	for _, bad := range []string{"", "<html>Log in</html>", "1|x|-1\n"} {
		server.Put(path, []byte(bad))
		expect(first, "the server sends an? (bad|empty) file.*; using the last good copy")
	}
	server.Put(path, []byte(second))
	expect(second, "^$")
}

func TestEveryReferenceMayBeAURL(t *testing.T) {
	server, text := archivetest.New(t), ""
	for key, content := range map[string]string{
		"watch":         "192.0.2.0/24: {asn: 64500, description: x, ignoreMorespecifics: false}\n",
		"relationships": "1|2|-1\n",
		"orgs":          `{"asn":"1","organizationId":"A","type":"ASN"}` + "\n",
		"rpki":          `{"roas":[{"prefix":"192.0.2.0/24","maxLength":24,"asn":64500}]}`,
		"pfx2as":        "192.0.2.0 24 64500\n",
		"delegations":   "ripencc|NL|ipv4|193.0.0.0|2048|19930901|allocated\n",
	} {
		server.Put("/"+key, archivetest.Gzip([]byte(content)))
		text += key + ": " + server.URL + "/" + key + "\n"
	}
	files, err := load(t, text).References(t.Context(), func(text string) { t.Error(text) })
	if err != nil || files.Relationships == "" || files.Orgs == "" || len(files.Watch)+len(files.RPKI)+len(files.Delegations)+len(files.PrefixToAS) != 4 {
		t.Errorf("got %+v, %v", files, err)
	}
}

func FuzzLoad(f *testing.F) {
	const secret = "hush-hush"
	f.Setenv("S", secret)
	f.Add(Template)
	f.Add("notify:\n- {slack: 'http://h/${S}'}\n- {syslog: 'tls://${S}'}\n- {alertmanager: 'http://h', token: '${S}', groups: [a]}\nheartbeat: http://h/$S")
	f.Add("notify: {email: [a@h], from: b@h, smtp: 'h:25', username: u, password: '${S}'}\nrpki: &u ['http://u:${S}@h/']\nwatch: *u")
	path := filepath.Join(f.TempDir(), "job.yaml")
	f.Fuzz(func(t *testing.T, text string) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		j, err := Load(path)
		if err != nil {
			if !strings.HasPrefix(err.Error(), path) {
				t.Errorf("the error does not name the file: %v", err)
			}
			return
		}
		for _, destination := range j.Notify {
			if strings.Contains(destination.String(), secret) {
				t.Errorf("a secret shows in %v", destination)
			}
		}
	})
}
