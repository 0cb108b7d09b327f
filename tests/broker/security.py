"""Makes a local broker behave as a company's does.

It gets an authoriser, the hosted clusters' rules of `plugins/`, and three guarded listeners: `SASL`
(over TLS), `MUTUAL` (TLS both ways), and `STRIMZI` (TLS under a CA that has no key usage).
"""

import subprocess
from pathlib import Path

from tests.broker.jars import class_path

USER = "dispatcher"
LIMITED_USER = "limited"
"""Signs in by PLAIN, and may do only what a test grants. The others may do anything."""
PASSWORD = "correct-horse-battery"
_MODULES = "org.apache.kafka.common.security"


def make_certificate(folder, name, key_password=None):
    """Write NAME.crt, self-signed for 127.0.0.1, and NAME.key."""
    command = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-days", "2"]
    command += ["-passout", f"pass:{key_password}"] if key_password else ["-nodes"]
    command += ["-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"]
    command += ["-keyout", f"{name}.key", "-out", f"{name}.crt"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def make_strimzi_certificates(folder):
    """Write strimzi-ca.crt, and strimzi.pem, a broker's key with the certificate that it signed."""
    (folder / "bare.cnf").write_text("[req]\ndistinguished_name=name\n[name]\n")
    (folder / "leaf.cnf").write_text(
        "subjectAltName=IP:127.0.0.1\nauthorityKeyIdentifier=keyid\nsubjectKeyIdentifier=hash\n"
    )
    new_key = "req -config bare.cnf -newkey rsa:2048 -nodes"
    for command in (
        f"{new_key} -x509 -days 2 -subj /O=io.strimzi/CN=cluster-ca -keyout strimzi-ca.key "
        "-addext basicConstraints=critical,CA:TRUE -addext subjectKeyIdentifier=hash "
        "-out strimzi-ca.crt",
        f"{new_key} -subj /O=io.strimzi/CN=kafka -keyout strimzi.key -out strimzi.csr",
        "x509 -req -in strimzi.csr -CA strimzi-ca.crt -CAkey strimzi-ca.key -set_serial 1 -days 2 "
        "-extfile leaf.cnf -out strimzi.crt",
    ):
        subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)
    parts = [(folder / name).read_text() for name in ("strimzi.key", "strimzi.crt")]
    (folder / "strimzi.pem").write_text("".join(parts))


def compile_plugins(folder):
    """Return the folder of their classes. Debian's Java runtime has this module, but no `javac`."""
    command = ["java", "-XX:TieredStopAtLevel=1", "-m", "jdk.compiler/com.sun.tools.javac.Main"]
    (clients,) = Path(class_path()).parent.glob("kafka-clients-*.jar")
    sources = Path(__file__).with_name("plugins").glob("*.java")
    subprocess.run([*command, "-cp", clients, "-d", folder / "plugins", *sources], check=True)
    return folder / "plugins"


def secured(folder):
    """Return the arguments for `LocalBroker`."""
    make_certificate(folder, "broker")
    make_certificate(folder, "client", PASSWORD)
    make_strimzi_certificates(folder)
    keystore = folder / "broker.pem"
    keystore.write_text((folder / "broker.key").read_text() + (folder / "broker.crt").read_text())
    logins = {
        "scram-sha-256": "scram.ScramLoginModule required",
        "scram-sha-512": "scram.ScramLoginModule required",
        "plain": f'plain.PlainLoginModule required user_{USER}="{PASSWORD}" '
        f'user_{LIMITED_USER}="{PASSWORD}"',
        "oauthbearer": "oauthbearer.OAuthBearerLoginModule required "
        'unsecuredLoginStringClaim_sub="broker"',
    }
    settings = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": keystore,
        "listener.name.mutual.ssl.client.auth": "required",
        "listener.name.mutual.ssl.truststore.type": "PEM",
        "listener.name.mutual.ssl.truststore.location": folder / "client.crt",
        "sasl.enabled.mechanisms": ",".join(logins).upper(),
        "listener.name.sasl.oauthbearer.sasl.server.callback.handler.class": "HostedTokens",
        "listener.name.strimzi.ssl.keystore.type": "PEM",
        "listener.name.strimzi.ssl.keystore.location": folder / "strimzi.pem",
        "create.topic.policy.class.name": "HostedTopicPolicy",
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": f"User:ANONYMOUS;User:CN=client;User:{USER}",
    }
    for mechanism, login in logins.items():
        settings[f"listener.name.sasl.{mechanism}.sasl.jaas.config"] = f"{_MODULES}.{login};"
    return {
        "settings": settings,
        "listeners": {"SASL": "SASL_SSL", "MUTUAL": "SSL", "STRIMZI": "SSL"},
        "plugins": [compile_plugins(folder)],
        "format_args": [
            f"--add-scram=SCRAM-SHA-{bits}=[name={USER},password={PASSWORD}]" for bits in (256, 512)
        ],
    }
