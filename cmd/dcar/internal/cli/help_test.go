package cli

import (
	"flag"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

var update = flag.Bool("update", false, "rewrite docs/commands.md")

func TestReferenceIsCurrent(t *testing.T) {
	const page = "../../../../docs/commands.md"
	want := Manual().Markdown()
	if *update {
		if err := os.WriteFile(page, []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(page); err != nil || strings.ReplaceAll(string(got), "\r", "") != want {
		t.Errorf("%s is stale (%v); run: go test ./cmd/dcar/internal/cli -run Reference -update", page, err)
	}
}

func TestExamplesRun(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the examples are for a Unix shell")
	}
	files, err := txtar.ParseFile("testdata/examples.txtar")
	if err != nil {
		t.Fatal(err)
	}
	program := Manual()
	for _, command := range append(program.Commands, program.Command) {
		t.Run(command.Name, func(t *testing.T) {
			t.Parallel()
			if command.Name == "mount" {
				t.Skip("it stays in the foreground")
			}
			dir := t.TempDir()
			if err := txtar.Write(files, dir); err != nil || len(command.Examples) == 0 {
				t.Fatalf("%d examples, error %v", len(command.Examples), err)
			}
			if !strings.HasPrefix(command.Examples[0], "dcar pack") {
				shell(t, dir, "dcar pack --recovery 5% notes.dcar notes && cp notes.dcar kept.dcar")
			}
			for _, example := range command.Examples {
				shell(t, dir, withoutMissingPrograms(example))
			}
		})
	}
}

// withoutMissingPrograms cuts a pipeline before a program that is not installed, such as dot.
func withoutMissingPrograms(pipeline string) string {
	stages := strings.Split(pipeline, " | ")
	for i, stage := range stages[1:] {
		if _, err := exec.LookPath(strings.Fields(stage)[0]); err != nil {
			return strings.Join(stages[:i+1], " | ")
		}
	}
	return pipeline
}

// shell runs a bash script that must succeed, and returns its standard output.
func shell(t *testing.T, dir, script string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "bash", "-eo", "pipefail", "-c", script)
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, &stderr)
	}
	return string(out)
}

func TestTheTasksOfTheManualRun(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the tasks are for a Unix shell")
	}
	files, err := txtar.ParseFile("testdata/examples.txtar")
	page, pageErr := os.ReadFile("../../../../docs/tasks.md")
	tasks := regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	// Where each task leaves the same file. The logs are searched by the task itself.
	results := []string{"notes/todo.txt", "restored/week-1/notes/todo.txt", "notes/todo.txt", "received/notes/todo.txt", "rescued/notes/todo.txt"}
	if err != nil || pageErr != nil || len(tasks) != len(results) {
		t.Fatalf("%d tasks, and the errors %v and %v", len(tasks), err, pageErr)
	}
	for i, task := range tasks {
		t.Run(strconv.Itoa(i+1), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			if err := txtar.Write(files, dir); err != nil {
				t.Fatal(err)
			}
			shell(t, dir, task[1])
			if got := shell(t, dir, "cat "+results[i]); got != "water the plants\n" {
				t.Errorf("%s holds %q", results[i], got)
			}
		})
	}
}
