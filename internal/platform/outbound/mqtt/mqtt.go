// Package mqtt subscribes to an MQTT broker.
package mqtt

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"os"
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/platform/wait"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

const (
	timeout   = 30 * time.Second
	keepAlive = time.Minute
	// tries is how often a message is offered before it is left to the broker to send again.
	tries = 4
	// atLeastOnce is enough, since a repeat is stored once.
	atLeastOnce  = 1
	refusedTopic = 0x80
)

var backoff = outbound.Backoff{First: 250 * time.Millisecond, Longest: 30 * time.Second}

// The states of a broker connection.
const (
	Standby      = "standby" // not running here; another process may be connected
	Connecting   = "connecting"
	Connected    = "connected"
	Disconnected = "disconnected"
)

// Options say which broker to subscribe to, and what to do with its messages.
type Options struct {
	URL, Username, Password   string
	CAFile, CertFile, KeyFile string
	Topics                    []string
	UseRetained               bool
	// Pointers keeps the filters from run to run, to unsubscribe from those that leave Topics.
	Pointers pointer.Store
	// Handle returns nil once the message is durable. Only then is it acknowledged.
	Handle func(ctx context.Context, topic string, payload []byte) error
	Log    *slog.Logger
}

// Subscriber follows a broker with a persistent session.
type Subscriber struct {
	options Options
	broker  *url.URL

	mu            sync.Mutex
	state, reason string
}

var ports = map[string]string{"mqtt": "1883", "tcp": "1883", "mqtts": "8883", "ssl": "8883", "tls": "8883"}

// New checks the options and their files, and dials nothing.
func New(o Options) (*Subscriber, error) {
	broker, err := url.Parse(o.URL)
	if err != nil {
		return nil, errors.New("the broker's address is not a URL") // which is not quoted, as it may hold a password
	}
	if broker.User != nil && o.Username == "" {
		o.Username = broker.User.Username()
		o.Password, _ = broker.User.Password()
	}
	broker.User = nil
	if port := ports[broker.Scheme]; port != "" && broker.Port() == "" {
		broker.Host = net.JoinHostPort(broker.Hostname(), port)
	}
	m := &Subscriber{options: o, broker: broker, state: Standby}
	_, err = m.tlsConfig()
	return m, err
}

// tlsConfig reads the files anew for each connection, so that a renewal needs no restart.
func (m *Subscriber) tlsConfig() (*tls.Config, error) {
	config := &tls.Config{ServerName: m.broker.Hostname()}
	if file := m.options.CAFile; file != "" {
		pem, err := os.ReadFile(file)
		if err != nil {
			return nil, fmt.Errorf("ca_file: %w", err)
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("ca_file: %s holds no PEM certificate", file)
		}
	}
	if m.options.CertFile != "" {
		certificate, err := tls.LoadX509KeyPair(m.options.CertFile, m.options.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("cert_file and key_file: %w", err)
		}
		config.Certificates = []tls.Certificate{certificate}
	}
	return config, nil
}

// State returns the state of the connection and, if it is down, why.
func (m *Subscriber) State() (state, reason string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.state, m.reason
}

func (m *Subscriber) setState(state, reason string) (changed bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	changed = m.state != state || m.reason != reason
	m.state, m.reason = state, reason
	return changed
}

// Run stays connected until ctx ends. The broker keeps the messages of a
// client id that is away, so the id must be the same from run to run.
func (m *Subscriber) Run(ctx context.Context, clientID string) {
	defer m.setState(Standby, "")
	m.setState(Connecting, "")
	for failures := 0; ; failures++ {
		began := time.Now()
		err := m.session(ctx, clientID)
		if ctx.Err() != nil {
			return
		}
		changed := m.setState(Disconnected, err.Error())
		if changed {
			m.options.Log.Warn("the MQTT connection is down and will be tried again", "broker", m.broker.Host, "error", err)
		}
		if time.Since(began) > 2*timeout {
			failures = 0
		}
		if !wait.For(ctx, backoff.Pause(failures)) {
			return
		}
	}
}

// session returns why the connection ended. The library's own reconnecting is
// off: each connection gets a client, so no acknowledgement can cross to the next.
func (m *Subscriber) session(ctx context.Context, clientID string) error {
	tlsConfig, err := m.tlsConfig()
	if err != nil {
		return err
	}
	ctx, end := context.WithCancelCause(ctx)
	var handling sync.Mutex
	client := paho.NewClient(paho.NewClientOptions().AddBroker(m.broker.String()).SetTLSConfig(tlsConfig).
		SetClientID(clientID).SetUsername(m.options.Username).SetPassword(m.options.Password).
		SetProtocolVersion(4).SetCleanSession(false).SetAutoReconnect(false).SetAutoAckDisabled(true).
		SetKeepAlive(keepAlive).SetPingTimeout(timeout).SetConnectTimeout(timeout).SetWriteTimeout(timeout).
		SetConnectionLostHandler(func(_ paho.Client, err error) { end(fmt.Errorf("the connection was lost: %w", err)) }).
		SetDefaultPublishHandler(func(_ paho.Client, message paho.Message) {
			handling.Lock()
			defer handling.Unlock()
			if err := m.handle(ctx, message); err != nil {
				end(fmt.Errorf("a message could not be stored, and stays with the broker: %w", err))
			}
		}))
	defer func() {
		end(nil)
		client.Disconnect(1000)
		handling.Lock() // the message in hand must be done before the database closes
		defer handling.Unlock()
	}()
	if err := await(ctx, client.Connect()); err != nil {
		return err
	}
	if err := m.subscribe(ctx, client); err != nil {
		return err
	}
	m.setState(Connected, "")
	m.options.Log.Info("connected to the MQTT broker", "broker", m.broker.Host, "client_id", clientID)
	<-ctx.Done()
	return context.Cause(ctx)
}

func await(ctx context.Context, token paho.Token) error {
	select {
	case <-token.Done():
		return token.Error()
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(2 * timeout):
		return errors.New("the broker does not answer")
	}
}

// handle acknowledges a message once it is stored. It tries more than once
// itself, because the broker does not send a QoS 0 message again.
func (m *Subscriber) handle(ctx context.Context, message paho.Message) error {
	skip := message.Retained() && !m.options.UseRetained || !m.wants(message.Topic())
	for failures := 0; ctx.Err() == nil; failures++ {
		var err error
		if !skip {
			err = m.options.Handle(ctx, message.Topic(), message.Payload())
		}
		if err == nil {
			message.Ack()
		}
		if err == nil || failures+1 == tries {
			return err
		}
		wait.For(ctx, backoff.Pause(failures))
	}
	return context.Cause(ctx)
}
