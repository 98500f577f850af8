package pskreporter

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"net/url"
	"strings"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/radio/source"
)

const keepAlive = time.Minute

// usualSuffixes are those that every call is followed with.
var usualSuffixes = strings.Fields("/P /M /R /A /MM /AM /QRP /0 /1 /2 /3 /4 /5 /6 /7 /8 /9")

// topics has a filter for each form of each call, at most once and from any band, mode and receiver.
func topics(spec source.Spec) map[string]byte {
	filters := map[string]byte{}
	for _, form := range forms(spec, usualSuffixes...) {
		filters["pskr/filter/v2/+/+/"+strings.ReplaceAll(form, "/", ".")+"/#"] = 0
	}
	return filters
}

// subscribe sends the broker's messages to payloads, and calls lost if the connection breaks.
func subscribe(ctx context.Context, lost func(error), spec source.Spec, given source.Session, payloads chan<- []byte) (disconnect func(), err error) {
	const refused = 0x80
	conn, err := outbound.Dial(ctx, given.Allow, spec.Host, spec.Port, given.ConnectTimeout)
	if err != nil {
		return nil, err
	}
	client := paho.NewClient(paho.NewClientOptions().
		AddBroker(conn.RemoteAddr().String()).
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return conn, nil }).
		SetClientID("wavetrail-" + rand.Text()[:12]).
		SetProtocolVersion(4).SetAutoReconnect(false).
		SetKeepAlive(keepAlive).SetPingTimeout(given.ConnectTimeout).SetConnectTimeout(given.ConnectTimeout).
		SetConnectionLostHandler(func(_ paho.Client, err error) { lost(fmt.Errorf("the connection broke: %w", err)) }).
		SetDefaultPublishHandler(func(_ paho.Client, message paho.Message) { send(ctx, payloads, message.Payload()) }))
	await := func(token paho.Token) error {
		select {
		case <-token.Done():
			return token.Error()
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(given.ConnectTimeout):
			return fmt.Errorf("the broker did not answer within %v", given.ConnectTimeout)
		}
	}
	if err := await(client.Connect()); err != nil {
		return nil, err
	}
	subscription := client.SubscribeMultiple(topics(spec), nil)
	if err := await(subscription); err != nil {
		return nil, err
	}
	for topic, granted := range subscription.(*paho.SubscribeToken).Result() {
		if granted == refused {
			return nil, fmt.Errorf("the broker refuses a subscription to %q", topic)
		}
	}
	return func() { client.Disconnect(0) }, nil
}
