package service

import (
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/tenancy"
)

func settings(retention *string, dropContent *bool, content api.ContentChange, allowedLabel *string) (registry.Settings, error) {
	result := registry.Settings{
		Retention: (*tenancy.RetentionClass)(retention), DropContent: dropContent, AllowedKeys: content.AllowedKeys, AllowedLabel: allowedLabel,
	}
	if content.Content == nil {
		return result, nil
	}
	return result.WithMode(*content.Content)
}

// ifSet reads a creation's dropContent, where false is the same as absent.
func ifSet(flag bool) *bool {
	if !flag {
		return nil
	}
	return &flag
}

func describeContent(content registry.Content) api.ContentSetting {
	return api.ContentSetting{Content: content.Mode(), AllowedKeys: append([]string{}, content.AllowedKeys...)}
}
