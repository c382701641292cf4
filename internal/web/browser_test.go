// The browser's client takes long to compile, and has nothing of ours to race.
//go:build !race

package web

import (
	"context"
	"fmt"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/present/report"
)

// startBrowser returns a Chromium that can reach nothing but loopback.
func startBrowser(t *testing.T) context.Context {
	testenv.Slow(t)
	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(testenv.Tool(t, "chromium")), chromedp.WSURLReadTimeout(3 * time.Minute), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	})
	ctx, stop := context.WithTimeout(context.WithoutCancel(t.Context()), 5*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	return ctx
}

// faults is a script that lists what is wrong with a page.
const faults = `[
	getComputedStyle(document.body).marginTop != '0px' && 'the style sheet was blocked',
	document.documentElement.scrollWidth > document.documentElement.clientWidth && 'it scrolls sideways',
	performance.getEntriesByType('resource').length && 'it loads something',
	[...document.querySelectorAll('.card')].some(e => e.scrollWidth > e.clientWidth) && 'a column lies off the screen',
	[...document.querySelectorAll('.chart .title, .chart .detail')].some(e => e.getBoundingClientRect().right > e.closest('.chart').getBoundingClientRect().right + 1) && 'a title is cut off',
	[...document.querySelectorAll('main :not(a[href], summary)')].some(e => [...e.childNodes].some(n => n.nodeType == 3 && /and [\d,]+ more/.test(n.data))) && '"and N more" is no link',
	[...document.querySelectorAll('a[href^="#"]')].some(e => document.querySelectorAll(e.hash).length != 1) && 'a link leads nowhere, or to two places',
	[...document.querySelectorAll('input:not([type=hidden]), select')].some(e => !e.labels.length && !e.ariaLabel) && 'a field has no label',
	[...document.querySelectorAll('.chart')].some(e => e.getBoundingClientRect().height < 40) && 'a picture has collapsed',
].filter(Boolean).join('; ')`

// A tab is a user's view of a browser.
type tab struct {
	*testing.T
	browser context.Context
}

func (t tab) do(steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	if err := chromedp.Do(t.browser, steps...); err != nil {
		t.Fatal(err)
	}
}

// submit types into a field and presses Enter.
func (t tab) submit(field, text string) {
	must(chromedp.RunResponse(t.browser, chromedp.SendKeys(chromedp.CSS(field), text+"\r")))
}

func (t tab) follow(link string) {
	must(chromedp.RunResponse(t.browser, chromedp.Click(chromedp.CSS(link))))
}

// expect waits for a script to give a value, since a step back in history may send no request to wait for.
func (t tab) expect(script, want string) {
	t.Helper()
	var got string
	for range 300 {
		if got, _ = chromedp.Run(t.browser, chromedp.Evaluate[string]("String("+script+")")); got == want {
			return
		}
		time.Sleep(50 * time.Millisecond)
	}
	t.Errorf("%s is %q, want %q", script, got, want)
}

func (t tab) serve(r *rig) string {
	server := httptest.NewServer(r.handler)
	t.Cleanup(server.Close)
	return server.URL
}

// reportFile returns the address of a report, of the last night for the zero time.
func reportFile(r *rig, day time.Time) string {
	return "file://" + testenv.File(r.tb, "report.html", string(must(r.Report(r.tb.Context(), day, anomaly.Info))))
}

// longListsRig has no database. Its routes to 10.0.0.0/8 tie, it has many routers, and its neighbour is none of the peers.
func longListsRig(t *testing.T) *rig {
	var rib strings.Builder
	for n := 1; n < 9; n++ {
		fmt.Fprintf(&rib, "TABLE_DUMP2|1200000000|B|192.0.2.%d|%[1]d|10.0.0.0/8|%[1]d 99|IGP|192.0.2.%[1]d|0|0||NAG||\n", n)
	}
	var sources report.Sources
	sources.Routes.Files = must(feed.Find([]string{testenv.File(t, "rib.txt", rib.String())}, feed.Options{}))
	sources.RIB = must(sources.Routes.Table(t.Context()))
	sources.Network = must(network.Load(testenv.File(t, "network.yml", `
asn: 64500
routers: {a: {}, b: {}, c: {}, d: {}, e: {}, f: {}, g: {}, h: {}, i: {}, last: {}}
neighbors: [{name: far, asn: 64999, router: a, role: provider}]`)))
	return openRig(t, sources)
}

func TestInChromium(t *testing.T) {
	phone, r := tab{t, startBrowser(t)}, sampleRig(t)
	large, _ := madeRig(t, crowd(600)+`; UPDATE incident_prefixes SET victim_asns = json_array(100 + first_seen / 300 % 20) WHERE incident_id = 1;
		UPDATE incidents SET first_seen = 1200000300, prefix_count = max(prefix_count, 2), suspect_asn = iif(id < 30, 2, id)`)
	sample, crowded, routes := phone.serve(r), phone.serve(large), phone.serve(longListsRig(t))
	longReport := reportFile(large, time.Unix(1200000000, 0))
	pages := []string{
		reportFile(r, time.Time{}), longReport, crowded + "/incidents/1",
		routes, routes + "/prefixes/10.0.0.0/8", routes + "/whatif?fail-router=b", routes + "/whatif?fail-router=nowhere",
	}
	for _, path := range []string{
		"/incidents/1", "/incidents/9", "/prefixes/208.65.153.0/24", "/timeline/208.65.152.0/22", "/as/174", "/ases?name=e", hijackQuery, cutOffDublin, whatIfQuery + "&exports=true", "/",
	} {
		pages = append(pages, sample+path)
	}
	phone.do(chromedp.EmulateViewport(1200, 800))
	phone.inspect(pages...)
	phone.expect(`document.querySelector('[name=prefix]').checkVisibility()`, "true")
	phone.do(chromedp.EmulateViewport(360, 740))
	phone.inspect(pages...)

	phone.findByKeyboard(sample)
	phone.goBack(sample)
	phone.exploreALargeIncident(crowded)
	phone.unfoldAReport(longReport)
	phone.readWholeLists(routes)
	phone.compareScenarios(sample)
	phone.findTheWorstFailure(sample)
}

// readWholeLists follows the "and N more" of a warning, a note and a complaint.
func (t tab) readWholeLists(site string) {
	t.do(chromedp.Navigate(site+"/whatif?fail-router=b"), chromedp.Click(chromedp.CSS(`#warnings summary`)))
	t.follow(`#warnings a`)
	t.expect(`document.querySelector('#warnings').innerText.includes('(AS8)')`, "true")
	t.do(chromedp.Navigate(site + "/prefixes/10.0.0.0/8"))
	t.follow(`#notes a`)
	t.expect(`document.querySelector('#notes').innerText.includes('(AS8)')`, "true")
	t.do(chromedp.Navigate(site+"/whatif?fail-router=nowhere"), chromedp.Click(chromedp.CSS(`[role=alert] a`)))
	t.expect(`document.querySelector('#names dd').innerText.endsWith('last')`, "true")
}

// unfoldAReport goes from the list to the prefixes of an incident, and on to the note about those that the file leaves out.
func (t tab) unfoldAReport(file string) {
	t.do(chromedp.Navigate(file), chromedp.Click(chromedp.CSS(`.incidents .facts a`)))
	t.expect(`location.hash`, "#prefixes-1")
	t.do(chromedp.Click(chromedp.CSS(`#prefixes-1 ~ .more summary`)))
	t.expect(`document.querySelector('#prefixes-1 ~ .more p').innerText.split(', ').at(-1)`, "10.2.8.0/24 and 80 more")
	t.do(chromedp.Click(chromedp.CSS(`#prefixes-1 ~ .more a`)))
	t.expect(`document.querySelector(':target code').innerText`, "bgpscope serve")
}

// filter opens the front page's filters, which a phone folds away, and uses one.
func (t tab) filter(site, field, text string) {
	t.do(chromedp.Navigate(site+"/"), chromedp.Click(chromedp.CSS(`.filters summary`)))
	t.submit(field, text)
}

func (t tab) inspect(pages ...string) {
	for _, page := range pages {
		t.do(chromedp.Navigate(page))
		if found := must(chromedp.Run(t.browser, chromedp.Evaluate[string](faults))); found != "" {
			t.Errorf("%s: %s", page, found)
		}
	}
}

func (t tab) goBack(site string) {
	const formAndList = `[document.querySelector('[name=prefix]').value, document.querySelectorAll('.headline').length]`
	t.filter(site, `[name=prefix]`, "208.65.0.0/16")
	t.expect(formAndList, "208.65.0.0/16,1")
	must(chromedp.Run(t.browser, chromedp.Evaluate[bool](`!setTimeout(() => history.back())`)))
	t.expect(formAndList, ",2")
	t.submit(`[name=q]`, "208.65.153.238")
	t.expect(`document.querySelector('.headline').pathname`, "/incidents/1")
	t.submit(`[name=q]`, "pakistan")
	t.expect(`location.pathname`, "/as/17557")
}

func (t tab) exploreALargeIncident(site string) {
	t.do(chromedp.Navigate(site + "/incidents/1"))
	t.follow(`#victims .more`)
	t.expect(`document.querySelectorAll('#victims td:first-child').length`, "20")
	t.submit(`.within input`, "10.0.1.7")
	t.expect(`[...document.querySelectorAll('.table td:first-child')].map(e => e.innerText)`, "10.0.1.0/24")
}

func (t tab) findTheWorstFailure(site string) {
	t.do(chromedp.Navigate(site + "/whatif"))
	t.follow(`[name=each-failure]`)
	t.expect(faults, "")
	t.follow(`#answer td a`)
	t.follow(`#lost a`)
	t.expect(`[...document.querySelectorAll('#rows + .table [data-label=After]')].map(e => e.textContent).at(-1)`, "no route")
}

func (t tab) compareScenarios(site string) {
	t.do(chromedp.Navigate(site + hijackQuery))
	t.submit(`[name=rov]`, "50%")
	t.expect(`[...document.querySelectorAll('figcaption')].slice(0, 2).map(e => e.innerText)`, "Before: rov not set,Now: rov 50%")
	t.submit(`[name=aspa]`, "50")
	t.expect(`/50%.*AS50|AS50.*50%/.test(document.querySelector('[role=alert]').innerText)`, "true")
}

// findByKeyboard filters the list, tabs to the one incident that is left, and opens it.
func (t tab) findByKeyboard(site string) {
	t.filter(site, `[name=asn]`, "AS36561")
	for tabs := 0; !must(chromedp.Run(t.browser, chromedp.Evaluate[bool](`document.activeElement.matches('.headline')`))); tabs++ {
		if tabs > 30 {
			t.Fatal("the Tab key does not reach the incident")
		}
		t.do(chromedp.KeyEvent("\t"))
	}
	if opened := must(chromedp.RunResponse(t.browser, chromedp.KeyEvent("\r"))); opened.URL != site+"/incidents/1" {
		t.Errorf("Enter opened %s", opened.URL)
	}
}
