import sys

import headwater
import numpy as np

i = np.arange(200_000)
client = headwater.connect_local(sys.argv[1]) if sys.argv[1:] else headwater.connect()
stream = client.checkout("same/x")
rng = stream.reader(stream.claim("worker-1"), threads=2)
rng.gamma(2.5, size=i.size).tofile("fixed")
rng.normal(i / 8, 1 + i % 7).tofile("columns")
stream.at(i - 5, "births", substream=3, threads=2).poisson(i / 8).tofile("keys")
