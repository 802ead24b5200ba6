// Release builds dcar's release archives: for each system a static program, the
// man page, shell completions and the documentation. Run it at the top of the
// repository:
//
//	go run ./tools/release -version v1.0.0
//
// The same commit and Go version give the same bytes.
package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

const allTargets = "linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64"

type release struct {
	version, dir string
	date         time.Time
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("release: ")
	var r release
	flag.StringVar(&r.version, "version", "", "the `version` (default: what git describe says)")
	flag.StringVar(&r.dir, "o", "dist", "the `folder` for the archives")
	targets := flag.String("targets", allTargets, "the `systems` to build for")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := r.build(context.Background(), strings.Fields(*targets)); err != nil {
		log.Fatal(err)
	}
}

func (r *release) build(ctx context.Context, targets []string) error {
	if err := r.identify(ctx); err != nil {
		return err
	}
	common, err := r.commonFiles(ctx)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(r.dir, 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, target := range targets {
		name, data, err := r.bundle(ctx, target, common)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := os.WriteFile(filepath.Join(r.dir, name), data, 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(data), name)
		fmt.Println(filepath.Join(r.dir, name))
	}
	return os.WriteFile(filepath.Join(r.dir, "SHA256SUMS"), sums.Bytes(), 0o666)
}

// identify takes the date, and the version unless it is given, from the last commit.
func (r *release) identify(ctx context.Context) error {
	stamp, err := output(exec.CommandContext(ctx, "git", "log", "-1", "--format=%ct"))
	if err != nil {
		return err
	}
	seconds, err := strconv.ParseInt(stamp, 10, 64)
	r.date = time.Unix(seconds, 0).UTC()
	if err == nil && r.version == "" {
		r.version, err = output(exec.CommandContext(ctx, "git", "describe", "--tags", "--always", "--dirty"))
	}
	return err
}

func (r *release) commonFiles(ctx context.Context) ([]file, error) {
	var files []file
	for _, page := range []struct{ kind, name string }{
		{"man", "man/dcar.1"}, {"bash", "completions/dcar.bash"}, {"zsh", "completions/_dcar"}, {"fish", "completions/dcar.fish"},
	} {
		text, err := output(exec.CommandContext(ctx, "go", "run", "./cmd/dcar/internal/printmanual",
			"-version", r.version, "-date", strconv.FormatInt(r.date.Unix(), 10), page.kind))
		if err != nil {
			return nil, err
		}
		files = append(files, file{page.name, 0o644, []byte(text + "\n")})
	}
	tree := os.DirFS(".")
	for _, pattern := range []string{"README.md", "CHANGELOG.md", "LICENSE*", "docs/*.*", "spec/*.md"} {
		names, _ := fs.Glob(tree, pattern) // fails only for a bad pattern
		for _, name := range names {
			data, err := fs.ReadFile(tree, name)
			if err != nil {
				return nil, err
			}
			files = append(files, file{name, 0o644, data})
		}
	}
	return files, nil
}

// bundle returns the name and the bytes of one system's archive.
func (r *release) bundle(ctx context.Context, target string, common []file) (name string, data []byte, err error) {
	goos, goarch, _ := strings.Cut(target, "/")
	program, err := r.compile(ctx, goos, goarch)
	if err != nil {
		return "", nil, err
	}
	folder := fmt.Sprintf("dcar-%s-%s-%s", r.version, goos, goarch)
	if goos == "windows" {
		data, err = zipOf(folder, r.date, append([]file{{"dcar.exe", 0o755, program}}, common...))
		return folder + ".zip", data, err
	}
	data, err = tarballOf(folder, r.date, append([]file{{"dcar", 0o755, program}}, common...))
	return folder + ".tar.gz", data, err
}

func (r *release) compile(ctx context.Context, goos, goarch string) ([]byte, error) {
	path := filepath.Join(r.dir, "dcar.tmp")
	defer os.Remove(path)
	cmd := exec.CommandContext(ctx, "go", "build", "-trimpath", "-buildvcs=false", "-o", path,
		"-ldflags=-s -w -X github.com/antidictionary/dcar/cmd/dcar/internal/cli.version="+r.version, "./cmd/dcar")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+goos, "GOARCH="+goarch)
	if _, err := output(cmd); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

func output(cmd *exec.Cmd) (string, error) {
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w", strings.Join(cmd.Args[:2], " "), err)
	}
	return strings.TrimSpace(string(out)), nil
}
