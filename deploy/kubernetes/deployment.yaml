# Needs the secrets "headwater" and "headwater-store": see docs/deploy.md.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: headwater
  labels: &labels
    app.kubernetes.io/name: headwater
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels: *labels
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      # Kubernetes would otherwise set HEADWATER_* variables of its own, after the service's name.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: *labels
      containers:
        - name: headwater
          image: headwater:0.1.0
          args:
            - --tls-cert=/etc/headwater/tls.crt
            - --tls-key=/etc/headwater/tls.key
            - --tokens=/etc/headwater/tokens
          env:
            - name: HEADWATER_STORE
              valueFrom:
                secretKeyRef: {name: headwater-store, key: url}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: https, containerPort: 8080}
          # Both paths rest on a real gRPC call, and need no token. Neither a failed stream nor a lost
          # database fails them.
          startupProbe:
            httpGet: &livez {scheme: HTTPS, port: https, path: /livez}
            periodSeconds: 2
            timeoutSeconds: 3
            failureThreshold: 30
          readinessProbe:
            httpGet: {scheme: HTTPS, port: https, path: /healthz}
            periodSeconds: 5
            timeoutSeconds: 3
          # Not /healthz: a replica that has computed a wrong value must stay out of service, and a
          # restart on the same machine would put it back.
          livenessProbe:
            httpGet: *livez
            periodSeconds: 20
            timeoutSeconds: 5
          lifecycle:
            # Lets DNS drop the replica before it starts to drain.
            preStop:
              exec:
                command: [sleep, "10"]
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {cpu: "4", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: secrets, mountPath: /etc/headwater, readOnly: true}
      volumes:
        - name: secrets
          secret:
            secretName: headwater
            defaultMode: 288 # 0440
