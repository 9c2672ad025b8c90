package web

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
)

var contentModes = []option{
	{Value: registry.ContentKeep, Label: "Keep"},
	{Value: registry.ContentDrop, Label: "Drop"},
	{Value: registry.ContentStrict, Label: "Strict"},
}

var contentNames = map[string]string{registry.ContentKeep: "Kept", registry.ContentDrop: "Dropped", registry.ContentStrict: "Strict"}

// typedContent reads a form. Its field of keys is hidden unless the mode is strict, and then does not count.
func typedContent(form url.Values) api.ContentSetting {
	setting := api.ContentSetting{Content: cmp.Or(form.Get("content"), registry.ContentKeep), AllowedKeys: []string{}}
	for key := range strings.SplitSeq(form.Get("keys"), ",") {
		if key = strings.TrimSpace(key); key != "" && setting.Content == registry.ContentStrict {
			setting.AllowedKeys = append(setting.AllowedKeys, key)
		}
	}
	return setting
}

func (v *visit) contentChange() api.ContentChange {
	setting := typedContent(v.r.PostForm)
	return api.ContentChange{Content: &setting.Content, AllowedKeys: &setting.AllowedKeys}
}
