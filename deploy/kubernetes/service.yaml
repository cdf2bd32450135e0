# Headless: the name gives every replica's address, and clients choose and fail over themselves.
apiVersion: v1
kind: Service
metadata:
  name: headwater
  labels:
    app.kubernetes.io/name: headwater
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: headwater
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
    - {name: https, port: 8080, targetPort: https}
