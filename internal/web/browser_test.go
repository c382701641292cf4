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
	[...document.querySelectorAll('input, select')].some(e => !e.labels.length && !e.ariaLabel) && 'a field has no label',
	[...document.querySelectorAll('svg.chart')].some(e => e.getBoundingClientRect().height < 40) && 'a picture has collapsed',
].filter(Boolean).join('; ')`

func TestInChromium(t *testing.T) {
	browser, r := startBrowser(t), sampleRig(t)
	server := httptest.NewServer(r.handler)
	defer server.Close()
	do := func(steps ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		if err := chromedp.Do(browser, steps...); err != nil {
			t.Fatal(err)
		}
	}

	do(chromedp.EmulateViewport(360, 740))
	pages := []string{"file://" + testenv.File(t, "report.html", string(must(r.Report(t.Context(), time.Time{}, anomaly.Info))))}
	for _, path := range []string{"/incidents/1", "/prefixes/208.65.153.0/24", "/as/36561", hijackQuery, whatIfQuery, "/"} {
		pages = append(pages, server.URL+path)
	}
	for _, page := range pages {
		do(chromedp.Navigate(page))
		if found := must(chromedp.Run(browser, chromedp.Evaluate[string](faults))); found != "" {
			t.Errorf("%s on a phone: %s", page, found)
		}
	}

	// By keyboard alone: filter the list, tab to the one incident that is left, and open it.
	must(chromedp.RunResponse(browser, chromedp.SendKeys(chromedp.CSS(`[name=asn]`), "AS36561\r")))
	for tabs := 0; !must(chromedp.Run(browser, chromedp.Evaluate[bool](`document.activeElement.matches('.headline')`))); tabs++ {
		if tabs > 30 {
			t.Fatal("the Tab key does not reach the incident")
		}
		do(chromedp.KeyEvent("\t"))
	}
	if opened := must(chromedp.RunResponse(browser, chromedp.KeyEvent("\r"))); opened.URL != server.URL+"/incidents/1" {
		t.Errorf("Enter opened %s", opened.URL)
	}
}
