//go:build unix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func wantFile(t *testing.T, path, content string, mode fs.FileMode) {
	t.Helper()
	got, gotMode := string(kit.Must(os.ReadFile(path))), kit.Must(os.Stat(path)).Mode().Perm()
	if got != content || gotMode != mode {
		t.Errorf("%s has %q with mode %o, want %q with %o", path, got, gotMode, content, mode)
	}
}

func TestNewFilesFollowTheUmaskAndReplacedOnesKeepTheirMode(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0))

	for _, mask := range []fs.FileMode{0o077, 0o027, 0o002} {
		t.Chdir(t.TempDir())
		syscall.Umask(int(mask))
		kit.Must(0, errors.Join(MakeFolder("a/b"), Write("a/b/f", []byte("new"))))
		wantFile(t, "a/b/f", "new", 0o666&^mask)
		if mode := kit.Must(os.Stat("a")).Mode().Perm(); mode != 0o777&^mask {
			t.Errorf("under the umask %o a folder has the mode %o", mask, mode)
		}

		kit.Must(0, errors.Join(os.Chmod("a/b/f", 0o640), Write("a/b/f", []byte("newer"))))
		wantFile(t, "a/b/f", "newer", 0o640)
	}
}

func TestLinksAreWrittenThrough(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o022))
	t.Chdir(t.TempDir())
	kit.Must(0, errors.Join(os.MkdirAll("real/deep", 0o700), os.Symlink("real/deep", "near"),
		os.Symlink("../f", "real/deep/link"), os.Symlink("real/later", "figures")))

	for _, content := range []string{"made", "replaced"} {
		kit.Must(0, Write("near/link", []byte(content)))
		wantFile(t, "real/f", content, 0o644)
		kit.Must(os.Readlink("near/link"))
	}

	kit.Must(0, errors.Join(Write("near/../g", nil), MakeFolder("figures"), Write("figures/h", nil)))
	wantFile(t, "real/g", "", 0o644)
	wantFile(t, "real/later/h", "", 0o644)
	kit.Fails(t, CheckAll([]string{"real/f", "near/link"}), "the same file")
	kit.Fails(t, Check("near/link", "real/f"), "would overwrite the data in real/f")
}

func TestWhatCannotBeWrittenIsRefusedBeforehandAndLeavesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	kit.Must(0, errors.Join(os.WriteFile("kept", []byte("mine"), 0o400), os.Mkdir("shut", 0o500),
		os.Symlink("kept", "link"), os.Symlink("loop", "loop"), syscall.Mkfifo("pipe", 0o600)))

	for path, want := range map[string]string{
		"kept": "it is read-only", "link": "it is read-only", "shut/f": "shut is read-only", "shut": "it is a folder",
		"absent/f": "there is no folder", "kept/f": "is a file and not a folder", "new/": "names no file",
		"pipe": "not an ordinary file", "loop": "symbolic links", strings.Repeat("n", 300): "too long",
	} {
		kit.Fails(t, Check(path), path, want)
		kit.Fails(t, Write(path, []byte("theirs")), path, want)
	}
	kit.Fails(t, MakeFolder("shut/a/b"), "shut is read-only")
	kit.Fails(t, MakeFolder("kept/a"), "is a file and not a folder")
	kit.Fails(t, WriteIf("late", nil, 0o666, func() error { return errors.New("too late") }), "too late")
	kit.Must(0, errors.Join(Check("fine"), CheckAll([]string{"to/be/made"})))

	wantFile(t, "kept", "mine", 0o400)
	if left := kit.Must(filepath.Glob("*")); !slices.Equal(left, []string{"kept", "link", "loop", "pipe", "shut"}) {
		t.Errorf("the folder has %q", left)
	}
}

func TestAbandonRemovesAFileThatIsBeingWritten(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("TMPDIR", kit.Must(os.Getwd()))
	_, remove, err := TempDir("work")
	kit.Must(0, err)
	defer remove()

	err = WriteIf("f", []byte("half"), 0o666, func() error {
		before := kit.Must(filepath.Glob("*"))
		Abandon()
		defer temporaries.Unlock()
		if after := kit.Must(filepath.Glob("*")); len(before) != 2 || after != nil {
			t.Errorf("the folder had %q, and still has %q", before, after)
		}
		return nil
	})
	kit.Fails(t, err, "cannot write f")
}
