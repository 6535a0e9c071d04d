package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The reader's own queue, which finds its head and removes it under two holds of the lock.
const readersQueue = `package queue

import "sync"

type Queue struct {
	mu    sync.Mutex
	items []int
}

func NewQueue() *Queue { return new(Queue) }

func (q *Queue) Enqueue(v int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.items = append(q.items, v)
}

func (q *Queue) Dequeue() (int, bool) {
	q.mu.Lock()
	items := q.items
	q.mu.Unlock()
	if len(items) == 0 {
		return 0, false
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	q.items = items[1:]
	return items[0], true
}
`

type block struct{ language, text string }

func blocksOf(t *testing.T, path string) (blocks []block) {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range regexp.MustCompile("(?s)```(\\w*)\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		blocks = append(blocks, block{match[1], match[2]})
	}
	return blocks
}

// TestManual runs the commands of the README, and then those of the page on campaigns. The first are
// run in the checkout, and the rest in the reader's module. Those that are followed by output must
// find a fault and print that.
func TestManual(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil || testing.Short() {
		t.Skip("builds other programs, with a shell")
	}
	t.Parallel()
	root, _ := filepath.Abs("../..")
	folder, bin, module := root, t.TempDir(), t.TempDir()
	write := func(name, text string) {
		if err := os.WriteFile(filepath.Join(module, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	write("go.mod", "module example.com/queue\n\ngo 1.26.0\n")
	write("queue.go", readersQueue)
	buildCache, err := exec.Command("go", "env", "GOCACHE").Output()
	if err != nil {
		t.Fatal(err)
	}
	environment := append(os.Environ(), "GOBIN="+bin, "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"),
		"GOCACHE="+strings.TrimSpace(string(buildCache)), "XDG_CACHE_HOME="+t.TempDir(), "GONOSUMDB=*", "LINPOINT_SEED=1")

	seconds := regexp.MustCompile(`\d+\.\d+ s`)
	blocks := append(blocksOf(t, "../../README.md"), blocksOf(t, "../../docs/campaigns.md")...)
	for i, b := range blocks {
		if b.language == "go" {
			write("queue_test.go", b.text)
			folder = module
		}
		if b.language != "sh" {
			continue
		}
		command := exec.Command("sh", "-ec", strings.ReplaceAll(b.text, "/path/to/linpoint", `"$1"`), "sh", root)
		command.Dir, command.Env = folder, environment
		output, err := command.CombinedOutput()
		if blocks[i+1].language != "text" {
			if err != nil {
				t.Fatalf("%s%v\n%s", b.text, err, output)
			}
			continue
		}
		if exit, _ := errors.AsType[*exec.ExitError](err); exit == nil || exit.ExitCode() != int(statusFailure) {
			t.Fatalf("%s%v\n%s", b.text, err, output)
		}
		for line := range strings.Lines(seconds.ReplaceAllString(blocks[i+1].text, "")) {
			if !strings.Contains(seconds.ReplaceAllString(string(output), ""), strings.TrimRight(line, "\n")) {
				t.Fatalf("%sdid not print %q, but:\n%s", b.text, line, output)
			}
		}
	}
}

func TestManualsLinksLeadSomewhere(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	link, notInAnchor := regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`), regexp.MustCompile(`[^\w -]`)
	for _, page := range append(pages, "../../README.md", "../../CONTRIBUTING.md") {
		text, _ := os.ReadFile(page)
		for _, match := range link.FindAllStringSubmatch(string(text), -1) {
			target, err := os.ReadFile(filepath.Join(filepath.Dir(page), match[1]))
			if match[1] == "" {
				target, err = text, nil
			}
			found := match[2] == ""
			for line := range strings.Lines(strings.ToLower(string(target))) {
				found = found || line[0] == '#' && strings.Join(strings.Fields(notInAnchor.ReplaceAllString(line, "")), "-") == match[2]
			}
			if err != nil || !found {
				t.Errorf("%s links to %s", page, match[0])
			}
		}
	}
}
