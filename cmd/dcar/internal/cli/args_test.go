package cli

import (
	"strings"
	"testing"
	"time"
)

func TestNormalize(t *testing.T) {
	for typed, want := range map[string]string{
		"pack a b -f":                "pack --force=true -- a b",
		"pack -fvj8 a -C dir b":      "pack --force=true --verbose=true --threads=8 --directory=dir -- a b",
		"pack -x a --exclude=b -xc":  "pack --exclude=a --exclude=b --exclude=c --",
		"pack a -- -v -- b":          "pack -- a -v -- b",
		"pack -x -- - -":             "pack --exclude=-- -- - -",
		"pack -0T- -j=2 a":           "pack --null=true --files-from=- --threads=2 -- a",
		"pack help h":                "pack -- help h",
		"list -json a":               "list --json=true -- a",
		"-j 2 -C list pack a b":      "pack --threads=2 --directory=list -- a b",
		"pack a --help":              "help pack",
		"--help pack":                "help pack",
		"-h":                         "help",
		"pack a -c":                  "-c needs a value: CODEC",
		"pack --forse":               "unknown flag --forse; did you mean --force?",
		"pack -fz":                   "unknown flag -z",
		"pack -é":                    "unknown flag -é",
		"pakc list":                  `unknown command "pakc"; did you mean pack?`,
		"--threads 2":                `want a command first, not "--threads"`,
		"-q unpack a --no-such-flag": "unknown flag --no-such-flag",
	} {
		name, args, err := normalize(commands(&env{}), strings.Fields(typed))
		got := strings.Join(append([]string{name}, args...), " ")
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%s\n got %s\nwant %s", typed, got, want)
		}
	}
}

func TestParseSize(t *testing.T) {
	for typed, want := range map[string]int64{
		"1": 1, "100B": 100, "64k": 64 << 10, "64M": 64 << 20, "64MiB": 64 << 20, "64 MB": 64e6, "1.5G": 3 << 29, "2T": 2 << 40,
		"": 0, "0": 0, "-1": 0, "M": 0, "1,5G": 0, "1X": 0, "1e3": 0, "99999999T": 0,
	} {
		if got, err := parseSize(typed); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q: got %d (%v), want %d", typed, got, err, want)
		}
	}
}

func TestParseTime(t *testing.T) {
	noon := time.Date(2024, 5, 1, 12, 0, 0, 0, time.UTC)
	for typed, want := range map[string]time.Time{
		"2024-05-01": noon.Add(-12 * time.Hour), "2024-05-01 12:00": noon, "2024-05-01T14:00:00+02:00": noon,
		"2024-05-01 12:00:00.5": noon.Add(time.Second / 2), "@1714564800": noon, "0": time.Unix(0, 0), "@-5": time.Unix(-5, 0),
		"01/05/2024": {}, "2024-13-01": {}, "@": {},
	} {
		if got, err := parseTime(typed); !got.Equal(want) || (err != nil) != want.IsZero() {
			t.Errorf("%q: got %v (%v), want %v", typed, got, err, want)
		}
	}
}

func TestCodecRules(t *testing.T) {
	for typed, want := range map[string]string{
		"*.jpg=store": "*.jpg store", "*.txt=dynamic:depth=4,coder=paper": "*.txt dynamic:depth=4,coder=paper",
		"year=2024/*=dynamic:depth=4": "year=2024/* dynamic:depth=4", "store": "", "=store": "", "*.jpg=": "",
	} {
		var p packer
		got := ""
		if p.addCodecRule(typed) == nil {
			got = p.pack.CodecFor[0].Pattern + " " + p.pack.CodecFor[0].Codec
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", typed, got, want)
		}
	}
}

func TestTheRootGivesAnArchiveNoName(t *testing.T) {
	if name, err := archiveNameFor("/", ""); exitCode(err) != exitUsage {
		t.Errorf("got %q and %v", name, err)
	}
}
