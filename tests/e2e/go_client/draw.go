package main

import (
	"context"
	"io"
	"log"
	"time"

	pb "example.com/client/headwater/v1"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// Few enough that this program's requests stay under 1 MiB.
const rowsPerCall = 20_000

// A draw may take several calls. Each asks for what follows the variates that have come.
type draw struct {
	whole    *pb.DrawRequest
	received uint64
	position uint64
}

// itemsOf cuts a part of the keys down to those from first to last. A single item serves all.
func itemsOf(part *pb.KeyPart, first, last uint64) *pb.KeyPart {
	if data := part.GetInt64S(); len(data) > 8 {
		return &pb.KeyPart{Items: &pb.KeyPart_Int64S{Int64S: data[8*first : 8*(last+1)]}}
	}
	if data := part.GetUint64S(); len(data) > 8 {
		return &pb.KeyPart{Items: &pb.KeyPart_Uint64S{Uint64S: data[8*first : 8*(last+1)]}}
	}
	if texts := part.GetTexts().GetItems(); len(texts) > 1 {
		return &pb.KeyPart{Items: &pb.KeyPart_Texts{Texts: &pb.Texts{Items: texts[first : last+1]}}}
	}
	return part
}

func (d *draw) nextRequest() *pb.DrawRequest {
	whole, first := d.whole, d.received
	request := &pb.DrawRequest{
		Stream:         whole.Stream,
		Fingerprint:    whole.Fingerprint,
		Substream:      whole.Substream,
		Distribution:   whole.Distribution,
		VariatesPerKey: whole.VariatesPerKey,
		Position:       d.position,
		Count:          whole.Count - first,
	}
	if len(whole.Columns)+len(whole.Key) == 0 {
		return request
	}
	request.FirstRow = first
	if request.Count > rowsPerCall {
		request.Count = rowsPerCall
	}
	end := first + request.Count
	for _, column := range whole.Columns {
		row := uint64(len(column.Data)) / whole.Count
		request.Columns = append(request.Columns, &pb.Column{
			Parameter: column.Parameter,
			Dtype:     column.Dtype,
			Width:     column.Width,
			Data:      column.Data[first*row : end*row],
		})
	}
	each := whole.VariatesPerKey
	if each == 0 {
		each = 1
	}
	for _, part := range whole.Key {
		request.Key = append(request.Key, itemsOf(part, first/each, (end-1)/each))
	}
	return request
}

func (d *draw) call(ctx context.Context, client pb.StreamServiceClient, out io.Writer) error {
	replies, err := client.DrawStream(ctx, d.nextRequest())
	if err != nil {
		return err
	}
	for {
		reply, err := replies.Recv()
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		for _, warning := range reply.Warnings {
			log.Print("warning: ", warning)
		}
		if _, err := out.Write(reply.Data); err != nil {
			return err
		}
		d.received += reply.Count
		if len(d.whole.Key) == 0 {
			d.position = reply.NextPosition
		}
	}
}

// drawAll writes the values' bytes. It goes on from where a broken call stopped, until the context ends.
func drawAll(ctx context.Context, client pb.StreamServiceClient, whole *pb.DrawRequest,
	out io.Writer) error {
	d := draw{whole: whole, position: whole.Position}
	for d.received < whole.Count {
		err := d.call(ctx, client, out)
		if code := status.Code(err); code == codes.Unavailable || code == codes.ResourceExhausted {
			time.Sleep(200 * time.Millisecond)
		} else if err != nil {
			return err
		}
	}
	return nil
}
