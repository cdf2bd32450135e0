// A Headwater client with nothing but generated stubs: it checks a stream out, claims a substream,
// and prints gamma variates. test_other_languages.py generates the stubs and runs it.
//
//	client ADDRESS SEED_ID/NAME WORKER COUNT
package main

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"log"
	"math"
	"os"
	"strconv"
	"time"

	pb "example.com/client/headwater/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
)

// drawOnce passes on the values of one call, and leaves in the request what is still missing.
func drawOnce(ctx context.Context, client pb.StreamServiceClient, request *pb.DrawRequest,
	use func(float64)) error {
	replies, err := client.DrawStream(ctx, proto.Clone(request).(*pb.DrawRequest))
	if err != nil {
		return err
	}
	for request.Count > 0 {
		reply, err := replies.Recv()
		if err != nil {
			return err
		}
		for _, warning := range reply.Warnings {
			log.Print("warning: ", warning)
		}
		for data := reply.Data; len(data) > 0; data = data[8:] {
			use(math.Float64frombits(binary.LittleEndian.Uint64(data)))
		}
		request.Position, request.FirstVariate = reply.NextPosition, 0
		request.Count -= reply.Count
	}
	return nil
}

// draw goes on from where a broken call stopped, until the context ends.
func draw(ctx context.Context, client pb.StreamServiceClient, request *pb.DrawRequest,
	use func(float64)) error {
	for {
		err := drawOnce(ctx, client, request, use)
		if code := status.Code(err); code != codes.Unavailable && code != codes.ResourceExhausted {
			return err
		}
		time.Sleep(200 * time.Millisecond)
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	if len(os.Args) != 5 {
		log.Fatal("usage: client ADDRESS SEED_ID/NAME WORKER COUNT")
	}
	address, stream, worker := os.Args[1], os.Args[2], os.Args[3]
	count, err := strconv.ParseUint(os.Args[4], 10, 64)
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

	gamma := &pb.Distribution_Gamma{Gamma: &pb.GammaLaw{Shape: proto.Float64(2.5)}}
	request := &pb.DrawRequest{
		Stream:       stream,
		Fingerprint:  fingerprint,
		Substream:    claim.Claim.Substream,
		Count:        count,
		Distribution: &pb.Distribution{Law: gamma},
	}
	out := bufio.NewWriter(os.Stdout)
	check(draw(ctx, client, request, func(value float64) { fmt.Fprintln(out, value) }))
	check(out.Flush())
}
