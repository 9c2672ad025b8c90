package web

import (
	"errors"
	"slices"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/delivery"
	"github.com/spanledger/spanledger/internal/service"
)

const (
	alertsPath   = delivery.HistoryPath
	channelsPath = alertsPath + "/channels"
)

// AlertTabs lead from one page about alerts to the others.
func (f frame) AlertTabs(path string) []option {
	tabs := selecting(path,
		option{Value: alertsPath, Label: "History"},
		option{Value: rulesPath, Label: "Rules"},
		option{Value: channelsPath, Label: "Channels"},
	)
	tabs = slices.DeleteFunc(tabs, func(tab option) bool { return !f.offers(tab.Value) })
	for i := range tabs {
		tabs[i].Value = f.Link(tabs[i].Value)
	}
	return tabs
}

var alertBadges = map[string]badge{
	"info":     {"Info", ""},
	"warning":  {"Warning", "warn"},
	"critical": {"Critical", "bad"},

	api.DeliveryPending:   {"Pending", ""},
	api.DeliveryRetrying:  {"Retrying", "warn"},
	api.DeliveryDelivered: {"Delivered", "good"},
	api.DeliveryGivenUp:   {"Given up", "bad"},
	api.DeliveryNoChannel: {"No such channel", "bad"},

	api.ChannelUntried:    {"Not tried yet", ""},
	api.ChannelWorking:    {"Working", "good"},
	api.ChannelFailing:    {"Failing", "bad"},
	api.ChannelUndeclared: {"Not in the config", "warn"},
}

// AlertBadge words a severity, or the status of a delivery or a channel.
func (frame) AlertBadge(value string) badge { return alertBadges[value] }

type alertsPage struct {
	frame
	api.AlertPage
	OnlyFiring, Paged bool
	Failing           []api.Channel
	NoChannels        bool
}

func showAlerts(v *visit) (err error) {
	query := api.AlertQuery{OnlyFiring: v.query.Get("firing") != "", Page: v.query.Get("page")}
	page := alertsPage{frame: v.framed("Alerts", alertsPath), OnlyFiring: query.OnlyFiring, Paged: query.Page != ""}
	if page.AlertPage, err = v.org.Alerts(v.context(), query); err != nil {
		return err
	}
	channels, err := v.org.Channels(v.context())
	if err != nil && !errors.Is(err, service.ErrForbidden) {
		return err
	}
	page.NoChannels = len(channels) == 0
	for _, channel := range channels {
		if channel.Status == api.ChannelFailing {
			page.Failing = append(page.Failing, channel)
		}
	}
	return v.render("alerts", page)
}

// Older is the address of the next page.
func (p alertsPage) Older() string {
	if p.OnlyFiring {
		return p.Link(alertsPath, "firing", "1", "page", p.Next)
	}
	return p.Link(alertsPath, "page", p.Next)
}
