import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.Map;
import java.util.Set;
import javax.security.auth.callback.Callback;
import javax.security.auth.callback.UnsupportedCallbackException;
import org.apache.kafka.common.security.oauthbearer.OAuthBearerExtensionsValidatorCallback;
import org.apache.kafka.common.security.oauthbearer.OAuthBearerToken;
import org.apache.kafka.common.security.oauthbearer.OAuthBearerValidatorCallback;
import org.apache.kafka.common.security.oauthbearer.internals.unsecured.OAuthBearerUnsecuredValidatorCallbackHandler;

/**
 * Takes unsigned JWTs, as Kafka's validator for tests does, and plays two hosted services. A token
 * of the scope "confluent" needs Confluent's extensions. A token that is a presigned URL must have
 * MSK's form, and name the tests' made-up key and region; its signature is not checked.
 */
public class HostedTokens extends OAuthBearerUnsecuredValidatorCallbackHandler {
  private static final Map<String, String> EXTENSIONS =
      Map.of("logicalCluster", "lkc-test", "identityPoolId", "pool-test");
  private static final String PRESIGNED_URL =
      "https://kafka\\.eu-west-1\\.amazonaws\\.com/\\?Action=kafka-cluster%3AConnect"
          + ".*X-Amz-Credential=MADEUPKEY%2F\\d{8}%2Feu-west-1%2Fkafka-cluster%2F"
          + ".*X-Amz-Signature=[0-9a-f]{64}.*";

  private record Token(
      String value, Set<String> scope, long lifetimeMs, String principalName, Long startTimeMs)
      implements OAuthBearerToken {}

  @Override
  public void handle(Callback[] callbacks) throws UnsupportedCallbackException {
    for (Callback callback : callbacks) {
      if (callback instanceof OAuthBearerExtensionsValidatorCallback extensions) {
        check(extensions);
      } else if (callback instanceof OAuthBearerValidatorCallback token
          && !token.tokenValue().contains(".")) {
        checkPresigned(token);
      } else {
        super.handle(new Callback[] {callback});
      }
    }
  }

  private static void check(OAuthBearerExtensionsValidatorCallback callback) {
    if (callback.token().scope().contains("confluent")) {
      EXTENSIONS.forEach((name, value) -> {
        if (!value.equals(callback.inputExtensions().map().get(name))) {
          callback.error(name, "is missing or wrong");
        }
      });
    }
  }

  private static void checkPresigned(OAuthBearerValidatorCallback callback) {
    byte[] url = Base64.getUrlDecoder().decode(callback.tokenValue());
    if (new String(url, StandardCharsets.UTF_8).matches(PRESIGNED_URL)) {
      long now = System.currentTimeMillis();
      callback.token(new Token(callback.tokenValue(), Set.of(), now + 900_000, "dispatcher", now));
    } else {
      callback.error("invalid_token", null, null);
    }
  }
}
