package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"time"

	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/grammaranomaly/grammaranomaly/evaluation/synthetic/sdkshop"
)

// patience is how long the collector may take to start, to write its records, or to stop.
const patience = time.Minute

// liveTraffic has faults that hit different requests, so that they can be told apart.
func liveTraffic() sdkshop.Options {
	const length = 24 * time.Second
	from := func(second time.Duration) sdkshop.Span {
		return sdkshop.Span{From: second * time.Second, To: 2 * length}
	}
	return sdkshop.Options{Seed: 3, Length: length, Events: map[sdkshop.Event]sdkshop.Span{
		sdkshop.DoubleCharge: from(2), sdkshop.FullDisk: from(4), sdkshop.ShippingDown: from(7), sdkshop.GatewayErrors: from(10),
	}}
}

// collect runs the collector on the shop's traffic, and returns what it was sent and what
// it wrote. As it stops, it writes how each incident stands.
func collect(traffic sdkshop.Options) (sent sdkshop.Log, found output, err error) {
	address, err := freeAddress()
	if err != nil {
		return sent, found, err
	}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	collector := exec.CommandContext(ctx, "bin/otelcol-grammaranomaly", "--config", "examples/demo.yaml")
	collector.Env = append(os.Environ(), "DEMO_DIR="+dir, "DEMO_ENDPOINT="+address)
	collector.Stderr = os.Stderr
	collector.Cancel = func() error { return collector.Process.Signal(os.Interrupt) }
	collector.WaitDelay = patience
	fmt.Printf("   $ %s\n", collector)
	if err := collector.Start(); err != nil {
		return sent, found, err
	}
	exited := make(chan error, 1)
	go func() {
		exited <- collector.Wait()
		stop()
	}()

	err = await(ctx, func() error { return post(ctx, address, plog.NewLogs()) })
	if err == nil {
		traffic.Start = time.Now()
		sent = sdkshop.Generate(traffic)
		err = send(ctx, address, sent)
	}
	if err == nil {
		err = await(ctx, func() error { return checkWritten(len(sent.Records)) })
	}
	stop()
	if exit := <-exited; !errors.Is(exit, context.Canceled) {
		err = errors.Join(errors.New("the collector stopped too soon, or with an error"), exit, err)
	}
	if err != nil {
		return sent, found, err
	}
	found, err = readOutput(scored)
	return sent, found, err
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

// await tries until there is no error, and otherwise returns the last one.
func await(ctx context.Context, try func() error) error {
	for deadline := time.Now().Add(patience); ; time.Sleep(100 * time.Millisecond) {
		if err := try(); err == nil || ctx.Err() != nil || time.Now().After(deadline) {
			return err
		}
	}
}

// send posts each batch when its last record has happened.
func send(ctx context.Context, address string, logs sdkshop.Log) error {
	for due, batch := range logs.Batches() {
		time.Sleep(time.Until(due))
		if err := post(ctx, address, batch); err != nil {
			return err
		}
	}
	return nil
}

func post(ctx context.Context, address string, batch plog.Logs) error {
	body, err := (&plog.ProtoMarshaler{}).MarshalLogs(batch)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+address+"/v1/logs", bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/x-protobuf")
	response, err := (&http.Client{Timeout: patience}).Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("the collector answered %s", response.Status)
	}
	return nil
}

func checkWritten(sent int) error {
	found, err := readOutput(scored)
	if err == nil && found.records != sent {
		err = fmt.Errorf("the collector was sent %d records, but wrote %d", sent, found.records)
	}
	return err
}
