package lock

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

func failing(err error) locker {
	return func(string, int) (func(), bool, error) { return nil, false, err }
}

func asOnNFS(path string, flags int) (func(), bool, error) {
	if flags&(os.O_RDWR|os.O_WRONLY) == 0 {
		return nil, false, syscall.EIO
	}
	return systemLock(path, flags)
}

func TestASecondProcessIsKeptOutOnEveryFileSystem(t *testing.T) {
	for name, pair := range map[string][2]locker{
		"local": {systemLock, systemLock}, "NFSv4": {asOnNFS, asOnNFS},
		"noflock": {failing(syscall.ENOSYS), failing(syscall.ENOSYS)}, "no lock daemon": {failing(syscall.ENOLCK), failing(syscall.ENOLCK)},
		"mixed mounts": {failing(syscall.EOPNOTSUPP), systemLock},
	} {
		path := filepath.Join(t.TempDir(), "lock")
		release, err := try(path, pair[0])
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if _, err := try(path, pair[1]); !errors.Is(err, ErrHeld) {
			t.Errorf("%s: the second gets %v", name, err)
		}
		release()
		if release, err = try(path, pair[1]); err != nil {
			t.Fatalf("%s: after the first has gone, %v", name, err)
		}
		release()
	}
}

func TestOnlyADeadClaimIsTakenOver(t *testing.T) {
	ended := exec.Command(os.Args[0], "-test.run=^$")
	if err := ended.Run(); err != nil {
		t.Fatal(err)
	}
	here, _ := os.Hostname()
	for _, c := range []struct {
		pid   int
		host  string
		age   time.Duration
		taken bool
	}{
		{ended.Process.Pid, here, 0, true}, {os.Getppid(), here, time.Hour, false},
		{ended.Process.Pid, "elsewhere", time.Minute, false}, {os.Getppid(), "elsewhere", time.Hour, true},
	} {
		path, then := filepath.Join(t.TempDir(), "lock"), time.Now().Add(-c.age)
		if err := errors.Join(claimFile(path+".owner").create(fmt.Sprintf(claimText, c.pid, c.host)), os.Chtimes(path+".owner", then, then)); err != nil {
			t.Fatal(err)
		}
		release, err := try(path, failing(syscall.ENOSYS))
		if (err == nil) != c.taken {
			t.Errorf("%+v gives %v", c, err)
		}
		if err == nil {
			release()
		}
	}
}
