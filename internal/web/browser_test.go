// The browser's client takes long to compile, and has nothing of ours to race.
//go:build !race

package web

import (
	"context"
	"net/http/httptest"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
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
	location.protocol != 'file:' && [...document.querySelectorAll('p, td, li, dd')].some(e => [...e.childNodes].some(n => n.nodeType == 3 && /and [\d,]+ more/.test(n.data))) && '"and N more" is no link',
	[...document.querySelectorAll('input:not([type=hidden]), select')].some(e => !e.labels.length && !e.ariaLabel) && 'a field has no label',
	[...document.querySelectorAll('.chart')].some(e => e.getBoundingClientRect().height < 40) && 'a picture has collapsed',
].filter(Boolean).join('; ')`

// A tab is a phone's view of a browser.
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

func TestInChromium(t *testing.T) {
	phone, r := tab{t, startBrowser(t)}, sampleRig(t)
	large, _ := madeRig(t, crowd(300)+`; UPDATE incident_prefixes SET victim_asns = json_array(100 + first_seen / 300 % 20) WHERE incident_id = 1`)
	bare := r.Sources
	bare.DB = ""
	sample, crowded := phone.serve(r), phone.serve(large)
	phone.do(chromedp.EmulateViewport(360, 740))

	phone.inspect("file://"+testenv.File(t, "report.html", string(must(r.Report(t.Context(), time.Time{}, anomaly.Info)))), crowded+"/incidents/1", phone.serve(openRig(t, bare)))
	for _, path := range []string{"/incidents/1", "/prefixes/208.65.153.0/24", "/timeline/208.65.152.0/22", "/as/174", "/ases?name=e", hijackQuery, cutOffDublin, whatIfQuery + "&exports=true", "/"} {
		phone.inspect(sample + path)
	}
	phone.findByKeyboard(sample)
	phone.goBack(sample)
	phone.exploreALargeIncident(crowded)
	phone.compareScenarios(sample)
	phone.findTheWorstFailure(sample)
}

func (t tab) inspect(pages ...string) {
	for _, page := range pages {
		t.do(chromedp.Navigate(page))
		if found := must(chromedp.Run(t.browser, chromedp.Evaluate[string](faults))); found != "" {
			t.Errorf("%s on a phone: %s", page, found)
		}
	}
}

func (t tab) goBack(site string) {
	const formAndList = `[document.querySelector('[name=prefix]').value, document.querySelectorAll('.headline').length]`
	t.do(chromedp.Navigate(site + "/"))
	t.submit(`[name=prefix]`, "208.65.0.0/16")
	t.expect(formAndList, "208.65.0.0/16,1")
	must(chromedp.Run(t.browser, chromedp.Evaluate[bool](`!setTimeout(() => history.back())`)))
	t.expect(formAndList, ",2")
	t.submit(`[name=q]`, "pakistan")
	t.expect(`location.pathname`, "/as/17557")
}

func (t tab) exploreALargeIncident(site string) {
	t.do(chromedp.Navigate(site + "/incidents/1"))
	t.follow(`#victims p a`)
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
	t.expect(`[...document.querySelectorAll('#rows [data-label=After]')].map(e => e.textContent).at(-1)`, "no route")
}

func (t tab) compareScenarios(site string) {
	t.do(chromedp.Navigate(site + hijackQuery))
	t.submit(`[name=rov]`, "50%")
	t.expect(`[...document.querySelectorAll('figcaption')].slice(0, 2).map(e => e.innerText)`, "Before: rov not set,Now: rov 50%")
}

// findByKeyboard filters the list, tabs to the one incident that is left, and opens it.
func (t tab) findByKeyboard(site string) {
	t.do(chromedp.Navigate(site + "/"))
	t.submit(`[name=asn]`, "AS36561")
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
