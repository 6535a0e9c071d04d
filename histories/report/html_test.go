package report_test

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/histories/report"
	"github.com/linpoint/linpoint/models"
)

func page(t *testing.T, title string, h *histories.History, want check.Verdict) []byte {
	t.Helper()
	result := check.Result{Verdict: want}
	if want != check.Unknown {
		var err error
		if result, err = check.History(t.Context(), models.Register(), h, check.Options{}); err != nil || result.Verdict != want {
			t.Fatalf("got %+v, %v", result, err)
		}
	}
	var b bytes.Buffer
	if err := report.HTML(&b, title, models.Register(), h, result); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func write(v models.Value, call int64) histories.Operation {
	return histories.Operation{Op: models.Op{Name: "write", Args: []models.Value{v}}, Call: call, Return: call + 2}
}

func read(v models.Value, call int64) histories.Operation {
	return histories.Operation{Op: models.Op{Name: "read", Result: v}, Call: call, Return: call + 2}
}

func TestPageStaysSmall(t *testing.T) {
	h := new(histories.History)
	for i := range int64(1500) {
		crashed := write(models.Of(strings.Repeat("x", int(i))), 8*i)
		crashed.Pending = true
		h.Add(crashed, read(crashed.Args[0], 8*i+4))
		h.AddNote(histories.Note{At: 8 * i, Text: "nemesis start"})
	}
	sizes := []int{len(page(t, "", h, check.Linearisable)), len(page(t, "", h, check.Unknown))}
	h.Add(read(models.Of("x"), 20_000))
	for _, size := range append(sizes, len(page(t, "", h, check.Violation))) {
		if size > 500_000 {
			t.Errorf("a page has %d bytes", size)
		}
	}
}

// hoverAll points at everything that has a tooltip, and returns what the page shows.
const hoverAll = `(() => {
	const tips = [...document.querySelectorAll('.target-rect')].map(rect => {
		for (const type of ['mouseover', 'mousemove']) rect.dispatchEvent(new MouseEvent(type, {bubbles: true}));
		const tip = document.querySelector('.tooltip');
		return tip.querySelector('img') ? 'AN IMAGE' : tip.textContent;
	});
	return {
		Tips: tips.join('\n'), Text: document.body.textContent.replace(document.querySelector('body > script').textContent, ''),
		Boxes: document.querySelectorAll('#canvas svg rect').length, Harmed: !!window.harmed || !!document.querySelector('img'),
	};
})()`

func browser(t *testing.T) context.Context {
	var path string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if found, err := exec.LookPath(name); err == nil {
			path = found
		}
	}
	if path == "" || testing.Short() {
		t.Skip("the page is not tested: there is no chromium on the PATH, or the run is short")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, cancel := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

func TestPageInABrowser(t *testing.T) {
	ctx := browser(t)
	const evil = `</script><img src=x onerror=window.harmed=1>`
	v, h := models.Of(evil), new(histories.History)
	first := write(v, 0)
	first.Thread, first.Line, first.Lin = v, 7, []histories.Window{{From: 1, To: 1}}
	h.Add(first, read(v, 3), write(models.Of(2), 6))
	h.AddNote(histories.Note{At: 5, Line: 9, Text: evil})
	pages := map[check.Verdict][]byte{check.Linearisable: page(t, evil, h, check.Linearisable), check.Unknown: page(t, evil, h, check.Unknown)}
	h.Add(read(v, 9))
	pages[check.Violation] = page(t, evil, h, check.Violation)

	for verdict, html := range pages {
		path := filepath.Join(t.TempDir(), "page.html")
		if err := os.WriteFile(path, html, 0o644); err != nil {
			t.Fatal(err)
		}
		if err := chromedp.Do(ctx, chromedp.Navigate("file://"+path)); err != nil {
			t.Fatal(verdict, err)
		}
		shown, err := chromedp.Run(ctx, chromedp.Evaluate[struct {
			Tips, Text string
			Boxes      int
			Harmed     bool
		}](hoverAll))
		if err != nil {
			t.Fatal(verdict, err)
		}
		wanted := []string{"line 7", "line 9: " + evil, "a lin window"}
		if verdict != check.Unknown {
			wanted = append(wanted, `New state:"`+evil)
		}
		for _, want := range wanted {
			if !strings.Contains(shown.Tips, want) {
				t.Errorf("%s: no tooltip has %q:\n%s", verdict, want, shown.Tips)
			}
		}
		if shown.Harmed || strings.Contains(shown.Tips, "AN IMAGE") || shown.Boxes < 8 || !strings.Contains(shown.Text, evil+": "+string(verdict)) {
			t.Errorf("%s: the page shows %+v", verdict, shown)
		}
	}
}
