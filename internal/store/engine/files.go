package engine

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"text/template"
)

const (
	configFile = "config.xml"
	// engineLockFile is held by the engine process for as long as it has the files open.
	engineLockFile = "engine.lock"
	dsnFile        = "clickhouse-dsn"

	// User and Database are the names that Spanledger has in the embedded engine.
	User     = "spanledger"
	Database = "spanledger"
)

//go:embed config.xml.tmpl
var configText string

var configTemplate = template.Must(template.New(configFile).Parse(configText))

// makeDataDir also closes an empty folder that was made for it. One that holds other things keeps its mode.
func makeDataDir(dir string) error {
	if entries, err := os.ReadDir(dir); err == nil && len(entries) == 0 {
		// A volume may belong to another user. All that is put in it is private even so.
		_ = os.Chmod(dir, 0o700)
	}
	return os.MkdirAll(dir, 0o700)
}

// HasTable reports whether the engine of a data folder has a table, without starting it.
func HasTable(dataDir, name string) bool {
	_, err := os.Stat(filepath.Join(dataDir, "clickhouse", "db", "metadata", Database, name+".sql"))
	return err == nil
}

// login is how the engine is reached.
type login struct {
	port     int
	password string
}

func (l login) address() string {
	return net.JoinHostPort("127.0.0.1", strconv.Itoa(l.port))
}

func (l login) dsn() string {
	dsn := url.URL{Scheme: "clickhouse", User: url.UserPassword(User, l.password), Host: l.address(), Path: "/" + Database}
	return dsn.String()
}

// chooseLogin keeps the last run's port and password where it can, so that a DSN given to Grafana stays good.
func chooseLogin(options Options) (login, error) {
	chosen := login{password: rand.Text() + rand.Text()}
	if text, err := os.ReadFile(filepath.Join(options.DataDir, dsnFile)); err == nil {
		if last, err := url.Parse(strings.TrimSpace(string(text))); err == nil {
			chosen.port, _ = strconv.Atoi(last.Port())
			if password, _ := last.User.Password(); password != "" {
				chosen.password = password
			}
		}
	}
	if options.Password != "" {
		chosen.password = options.Password
	}
	if options.Port != 0 {
		chosen.port = options.Port
		return chosen, nil
	}
	listener, err := net.Listen("tcp", chosen.address())
	if err != nil {
		if listener, err = net.Listen("tcp", "127.0.0.1:0"); err != nil {
			return login{}, fmt.Errorf("find a free port for the engine: %w", err)
		}
	}
	chosen.port = listener.Addr().(*net.TCPAddr).Port
	return chosen, listener.Close()
}

func writeFiles(options Options, engineDir string, login login) error {
	hash := sha256.Sum256([]byte(login.password))
	var config bytes.Buffer
	err := configTemplate.Execute(&config, struct {
		Options
		ListenPort     int
		PasswordSHA256 string
		Dir            string
	}{options, login.port, hex.EncodeToString(hash[:]), engineDir})
	if err != nil {
		return err
	}
	if err := replaceFile(filepath.Join(engineDir, configFile), config.Bytes()); err != nil {
		return err
	}
	return replaceFile(filepath.Join(options.DataDir, dsnFile), []byte(login.dsn()+"\n"))
}

// replaceFile leaves an unchanged file alone, so that a collector can start on a full disk.
func replaceFile(path string, content []byte) error {
	if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, content) {
		return nil
	}
	if err := os.WriteFile(path+".new", content, 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}
