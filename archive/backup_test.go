package archive_test

import (
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/archive"
)

func TestSyncAgreesWithAMap(t *testing.T) {
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 2))
		pool := slices.Sorted(maps.Values(patchwork(random, 10, 9000)))
		name, model := onDisk(t, write(t, stored(5000), nil)), files{}
		for range 12 {
			tree, prefix := files{"d0/x": "", "d1/x": ""}, []string{"", "week"}[random.IntN(2)]
			for range 5 {
				tree["d"+strconv.Itoa(random.IntN(2))+"/"+[]string{"a", "b", "sub/c", "e.tmp"}[random.IntN(4)]] = pool[random.IntN(len(pool))]
			}
			opts := archive.PackOptions{Dir: plant(t, tree), Prefix: prefix, Sync: random.IntN(3) > 0}
			folder, excludes := "d"+strconv.Itoa(random.IntN(2)), random.IntN(2) == 0
			if excludes {
				opts.Exclude = []string{"*.tmp"}
			}
			_, err := archive.Add(t.Context(), name, []string{folder}, opts)
			check(t, err)

			above := strings.TrimPrefix(prefix+"/", "/")
			covered := func(path string) bool {
				return strings.HasPrefix(path, above+folder+"/") && (!excludes || !strings.HasSuffix(path, ".tmp"))
			}
			maps.DeleteFunc(model, func(path, _ string) bool { return opts.Sync && covered(path) })
			for path, content := range tree {
				if covered(above + path) {
					model[above+path] = content
				}
			}
			wantArchive(t, name, model)
		}
	}
}

func TestADryRunOfSyncNamesWhatWouldGo(t *testing.T) {
	dir := plant(t, files{"d/stays": "1", "d/sub/goes": "2", "other": "3"})
	data := packAll(t, dir, stored(0))
	name := onDisk(t, data)
	check(t, os.RemoveAll(filepath.Join(dir, "d/sub")))
	check(t, os.Remove(filepath.Join(dir, "other")))
	var removed []string
	opts := archive.PackOptions{Dir: dir, Sync: true, DryRun: true, Removed: func(e archive.Entry) { removed = append(removed, e.Path) }}
	_, err := archive.Add(t.Context(), name, []string{"d"}, opts)
	if check(t, err); !slices.Equal(removed, []string{"d/sub", "d/sub/goes"}) || !slices.Equal(bytesOf(t, name), data) {
		t.Errorf("%q would go, or the archive has changed", removed)
	}
	_, err = pack(t, opts, "d")
	wantError(t, err, archive.ErrOption)
}

func TestASecondWeekCostsOnlyItsChanges(t *testing.T) {
	content := numbered(40, 20_000)
	dir := plant(t, content)
	first, err := pack(t, archive.PackOptions{WriteOptions: stored(100_000), Dir: dir, Prefix: "1"}, ".")
	check(t, err)
	check(t, os.WriteFile(filepath.Join(dir, "f007"), []byte(content["f007"]+"more"), 0o644))
	name := onDisk(t, first)
	_, err = archive.Add(t.Context(), name, []string{"."}, archive.PackOptions{Dir: dir, Prefix: "2"})
	if check(t, err); len(bytesOf(t, name)) > len(first)*101/100 {
		t.Errorf("the archive grew from %d to %d bytes", len(first), len(bytesOf(t, name)))
	}
	for week, want := range map[string]error{"1": archive.ErrDiffers, "2": nil} {
		_, err := asFile(bytesOf(t, name), archive.Options{}).Verify(t.Context(), archive.VerifyOptions{Against: dir, Prefix: week, Complete: true})
		wantError(t, err, want)
	}
}

func TestAddKeepsTheSettingUnlessToldOtherwise(t *testing.T) {
	for given, want := range map[string][]string{"": {"counted", "counted", "counted"}, "store": {"counted", "store"}} {
		name := onDisk(t, write(t, countedBlocks(5000), files{"a": hexNoise(1, 5000)}))
		_, err := addFiles(t, name, archive.WriteOptions{Codec: given}, files{"b": hexNoise(2, 10_000)})
		check(t, err)
		layout, err := asFile(bytesOf(t, name), archive.Options{}).Layout(t.Context())
		check(t, err)
		var got []string
		for _, block := range layout.Blocks {
			got = append(got, block.Codec)
		}
		if !slices.Equal(got, want) || layout.Setting.Codec != "counted" {
			t.Errorf("with %q the blocks are %q, and the setting %+v", given, got, layout.Setting)
		}
	}
}

func TestAddDecodesAnOldBlockOnce(t *testing.T) {
	old := hexNoise(1, 50_000)
	name := onDisk(t, write(t, countedBlocks(100_000), files{"a": old, "b": hexNoise(2, 5000)}))
	counter.take()
	_, err := addFiles(t, name, archive.WriteOptions{}, files{"a": old[:30_000] + "00"})
	// The other block that is decoded is the one that takes its place, to be checked.
	if blocks, most := counter.take(); err != nil || blocks != 2 || most != 1 {
		t.Errorf("%d blocks were decoded, one of them %d times: %v", blocks, most, err)
	}
}
