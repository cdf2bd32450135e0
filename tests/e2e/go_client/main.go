// A Headwater client with nothing but generated stubs: it checks a stream out, claims a substream,
// and writes a draw's little-endian values. test_other_languages.py generates the stubs and runs it.
//
//	client ADDRESS SEED_ID/NAME WORKER fixed|columns|keys COUNT
package main

import (
	"context"
	"encoding/binary"
	"log"
	"math"
	"os"
	"strconv"
	"time"

	pb "example.com/client/headwater/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/protobuf/proto"
)

func integers(count uint64, item func(i uint64) int64) (data []byte) {
	for i := uint64(0); i < count; i++ {
		data = binary.LittleEndian.AppendUint64(data, uint64(item(i)))
	}
	return data
}

func reals(count uint64, item func(i uint64) float64) []byte {
	return integers(count, func(i uint64) int64 { return int64(math.Float64bits(item(i))) })
}

func spec(text string) *pb.Distribution {
	return &pb.Distribution{Law: &pb.Distribution_Spec{Spec: text}}
}

// Every variate has the same law.
func fixed(count uint64) *pb.DrawRequest {
	gamma := &pb.Distribution_Gamma{Gamma: &pb.GammaLaw{Shape: proto.Float64(2.5)}}
	return &pb.DrawRequest{Count: count, Distribution: &pb.Distribution{Law: gamma}}
}

// Each variate has a number of trials, and a row of two weights.
func columns(count uint64) *pb.DrawRequest {
	trials := integers(count, func(i uint64) int64 { return int64(i % 7) })
	weights := reals(2*count, func(i uint64) float64 { return float64(1 + i%3) })
	return &pb.DrawRequest{
		Count:        count,
		Distribution: spec("multinomial"),
		Columns: []*pb.Column{
			{Parameter: "n", Dtype: pb.DataType_DATA_TYPE_INT64, Data: trials},
			{Parameter: "p", Width: 2, Data: weights},
		},
	}
}

// Each agent's key is its ID, its ward and the day. It has three variates, with a mean for each.
func keys(agents uint64) *pb.DrawRequest {
	ids := integers(agents, func(i uint64) int64 { return 3*int64(i) - 5 })
	wards := &pb.Texts{}
	for i := uint64(0); i < agents; i++ {
		wards.Items = append(wards.Items, "ward"+strconv.FormatUint(i%11, 10))
	}
	day := binary.LittleEndian.AppendUint64(nil, 7)
	means := reals(3*agents, func(i uint64) float64 { return float64(i%40) / 4 })
	return &pb.DrawRequest{
		Count:          3 * agents,
		VariatesPerKey: 3,
		Position:       5,
		Distribution:   spec("normal"),
		Columns:        []*pb.Column{{Parameter: "mean", Data: means}},
		Key: []*pb.KeyPart{
			{Items: &pb.KeyPart_Int64S{Int64S: ids}},
			{Items: &pb.KeyPart_Texts{Texts: wards}},
			{Items: &pb.KeyPart_Uint64S{Uint64S: day}},
		},
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	models := map[string]func(uint64) *pb.DrawRequest{"fixed": fixed, "columns": columns, "keys": keys}
	if len(os.Args) != 6 || models[os.Args[4]] == nil {
		log.Fatal("usage: client ADDRESS SEED_ID/NAME WORKER fixed|columns|keys COUNT")
	}
	address, stream, worker, model := os.Args[1], os.Args[2], os.Args[3], models[os.Args[4]]
	count, err := strconv.ParseUint(os.Args[5], 10, 64)
	check(err)

	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	connection, err := grpc.Dial(address, grpc.WithTransportCredentials(insecure.NewCredentials()))
	check(err)
	defer connection.Close()
	client := pb.NewStreamServiceClient(connection)

	checkout, err := client.Checkout(ctx, &pb.CheckoutRequest{Stream: stream})
	check(err)
	fingerprint := checkout.Stream.Fingerprint
	claim, err := client.Claim(ctx,
		&pb.ClaimRequest{Stream: stream, Fingerprint: fingerprint, Worker: worker})
	check(err)

	request := model(count)
	request.Stream, request.Fingerprint, request.Substream = stream, fingerprint, claim.Claim.Substream
	check(drawAll(ctx, client, request, os.Stdout))
}
