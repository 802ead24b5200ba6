package archive_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

// In one file, so many bytes would make two groups, and neither could mend a part of the other.
func TestAnArchiveInPartsIsOneRecoveryGroup(t *testing.T) {
	name := filepath.Join(t.TempDir(), "a.dcar")
	opts := archive.WriteOptions{Codec: "store", BlockSize: 4 << 20, NoDedup: true, Recovery: 0.1}
	must(archive.PackFile(disk.WithVolumes(t.Context(), 1<<30), name, []string{"-"}, archive.PackOptions{WriteOptions: opts, Stdin: strings.NewReader(strings.Repeat("x", 37<<20))}))
	data := must(os.ReadFile(disk.VolumeName(name, 1)))
	blocks := recordsOf(t, data, format.KindBlock)
	if first := recordsOf(t, data, format.KindRecovery)[0]; first.Offset < blocks[len(blocks)-1].Offset {
		t.Errorf("there is parity at byte %d, before the last block", first.Offset)
	}
}
