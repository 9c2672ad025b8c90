package shipping

import (
	"encoding/json"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// image is what deploy/Dockerfile says of a container.
type image struct {
	stages, variables, ports, command []string
	volume                            string
}

func readImage(t *testing.T) image {
	dockerfile := source(t, "deploy/Dockerfile")
	var entrypoint, arguments []string
	require.NoError(t, json.Unmarshal([]byte(capture(t, `(?m)^ENTRYPOINT (.*)$`, dockerfile)), &entrypoint))
	require.NoError(t, json.Unmarshal([]byte(capture(t, `(?m)^CMD (.*)$`, dockerfile)), &arguments))
	return image{
		stages:    captures(`(?m)^FROM \S+ AS (\S+)$`, dockerfile),
		variables: captures(`(?m)^ENV (SPANLEDGER_.*)$`, dockerfile),
		ports:     strings.Fields(capture(t, `(?m)^EXPOSE (.*)$`, dockerfile)),
		command:   append(entrypoint, arguments...),
		volume:    capture(t, `(?m)^VOLUME (.*)$`, dockerfile),
	}
}

// validate checks the image's command against an installation, which is what the image holds.
func (i image) validate(t *testing.T, installed tree, variables ...string) {
	variables = append(i.variables, variables...)
	assertConfigReads(t, variables)
	var command []string
	for _, word := range i.command {
		command = append(command, strings.Replace(word, deployedAt, installed.root, 1))
	}
	validate(t, command[0], variables, command[1:]...)
}

func checkDockerfile(t *testing.T, installed tree) {
	dockerfile, image := source(t, "deploy/Dockerfile"), readImage(t)
	image.validate(t, installed)
	assert.ElementsMatch(t, image.ports, captures(`(?m)=0\.0\.0\.0:(\d+)$`, dockerfile))
	assert.Contains(t, image.variables, "SPANLEDGER_DATA_DIR="+image.volume)
	assert.Equal(t, capture(t, `(?m)^go (\d+\.\d+)`, source(t, "go.mod")), capture(t, `FROM golang:([\d.]+)`, dockerfile))
	assert.Subset(t, image.stages, captures(`--from=(\S+)`, dockerfile))

	builds, copies := captures(`(?m)^RUN (make .*)$`, dockerfile), captures(`--from=\S+ `+deployedAt+`(\S+)`, dockerfile)
	require.NotEmpty(t, builds)
	require.NotEmpty(t, copies)
	for _, build := range builds {
		assert.Contains(t, run(t, enginetest.Root(t), "sh", "-c", build+" --dry-run"), `-install "`+deployedAt+`"`)
	}
	for _, path := range copies {
		_, err := os.Stat(filepath.Join(installed.root, path))
		assert.NoError(t, err)
	}
}

func checkCompose(t *testing.T, installed tree) {
	text := regexp.MustCompile(`\$\{CLICKHOUSE_PASSWORD:\?[^}]*\}`).ReplaceAllString(source(t, "deploy/compose.yaml"), "0f3a9c")
	text = regexp.MustCompile(`\$\{\w+:-([^}]*)\}`).ReplaceAllString(text, "$1")
	var compose struct {
		Services map[string]struct {
			Build          struct{ Context, Dockerfile, Target string }
			Environment    map[string]string
			Ports, Volumes []string
		}
		Volumes map[string]yaml.Node
	}
	require.NoError(t, yaml.Unmarshal([]byte(text), &compose))
	collector, image := compose.Services["spanledger"], readImage(t)

	var variables []string
	for name, value := range collector.Environment {
		variables = append(variables, name+"="+value)
	}
	image.validate(t, installed, variables...)
	assert.FileExists(t, filepath.Join(enginetest.Root(t), "deploy", collector.Build.Context, collector.Build.Dockerfile))
	assert.Contains(t, image.stages, collector.Build.Target)
	assert.Contains(t, collector.Volumes, "spanledger:"+image.volume)
	for _, mapping := range collector.Ports {
		assert.Contains(t, image.ports, capture(t, `^127\.0\.0\.1:\d+:(\d+)$`, mapping))
	}
	for _, service := range compose.Services {
		for _, mount := range service.Volumes {
			assert.Contains(t, compose.Volumes, capture(t, `^(\w+):`, mount))
		}
	}

	dsn, err := url.Parse(collector.Environment["SPANLEDGER_CLICKHOUSE_DSN"])
	require.NoError(t, err)
	server := compose.Services[dsn.Hostname()].Environment
	assert.Equal(t, server["CLICKHOUSE_USER"]+":"+server["CLICKHOUSE_PASSWORD"], dsn.User.String())
}
