package notify

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

func get(url string) []byte {
	response, err := http.Get(url)
	if err != nil {
		return nil
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return body
}

// startAlertmanager runs a real one, which passes its notifications to pager.
func startAlertmanager(t *testing.T, pager *receiver) (url string) {
	program := testenv.Tool(t, "prometheus-alertmanager")
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	free.Close()
	config := testenv.File(t, "alertmanager.yml", fmt.Sprintf(
		"route: {receiver: pager, group_by: ['...'], group_wait: 0s, group_interval: 1s}\nreceivers: [{name: pager, webhook_configs: [{url: %q}]}]", pager.URL))
	server := exec.CommandContext(t.Context(), program, "--config.file", config, "--storage.path", t.TempDir(),
		"--cluster.listen-address=", "--web.listen-address", free.Addr().String())
	must(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() })
	url = "http://" + free.Addr().String()
	eventually(t, "Alertmanager", func() bool { return string(get(url+"/-/ready")) == "OK" })
	return url
}

// firing returns words such as "1 high 50h" for the alerts that have not ended.
func firing(t *testing.T, url string) (alerts []string) {
	for _, a := range decode[[]alert](t, get(url+alertsPath)) {
		alerts = append(alerts, fmt.Sprintf("%s%s %s %.0fh", a.Labels["incident"], a.Labels["collector"], a.Labels["severity"], time.Until(a.EndsAt).Hours()))
	}
	slices.Sort(alerts)
	return alerts
}

func TestRealAlertmanager(t *testing.T) {
	pager := newReceiver(t)
	url := startAlertmanager(t, pager)
	t.Setenv("ALERTMANAGER", url)
	r := newRig(t, `- alertmanager: ${ALERTMANAGER}`)
	r.commit(r.incident(1, medium, open), r.incident(2, high, over), r.incident(3, high, open), r.incident(4, high, open), r.incident(5, high, open))
	must(t, r.RecordGaps(t.Context(), []Gap{{Collector: "rrc00", Kind: "rib", From: epoch, Reason: hostile}}))
	r.deliver()
	equal(t, "firing", firing(t, url), []string{"1 medium 50h", "2 high 1h", "3 high 50h", "4 high 50h", "5 high 50h", "rrc00 medium 1h"})
	eventually(t, "a page about the incident that had ended before the run", func() bool {
		return slices.ContainsFunc(pager.take(), func(page request) bool {
			body := decode[struct {
				Status       string
				CommonLabels map[string]string
			}](t, page.body)
			return body.Status == "firing" && body.CommonLabels["incident"] == "2"
		})
	})

	r.commit(r.incident(1, high, open), r.incident(3, low, over))
	must(t, r.scanner.Acknowledge(t.Context(), 4, epoch))
	must(t, r.scanner.Accept(t.Context(), 5))
	r.set(5, low, over)
	r.deliver()
	equal(t, "firing after the changes", firing(t, url), []string{"1 high 50h", "2 high 1h", "rrc00 medium 1h"})

	url = startAlertmanager(t, pager) // one that has lost its memory
	t.Setenv("ALERTMANAGER", url)
	r.restart(`- {alertmanager: "${ALERTMANAGER}", lifetime: 8d}`)
	r.deliver()
	equal(t, "firing after a restart", firing(t, url), []string{"1 high 192h"})
}

func TestRealAlertmanagerTakesABadNight(t *testing.T) {
	url := startAlertmanager(t, newReceiver(t))
	r := newRig(t, `- {alertmanager: "%s/", min-severity: high}`, url)
	r.badNight()
	r.deliver()
	equal(t, "alerts", len(firing(t, url)), 301)
}
