import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.CreateTopicPolicy;

/** Holds topics named "confluent.*" or "msk.*" to the limits that those services document. */
public class HostedTopicPolicy implements CreateTopicPolicy {
  private static final long MIB = 1024 * 1024;
  private static final Set<String> EDITABLE_ON_MSK_SERVERLESS =
      Set.of("cleanup.policy", "compression.type", "max.message.bytes", "retention.bytes",
          "retention.ms", "message.timestamp.type", "message.timestamp.difference.max.ms");

  @Override
  public void validate(RequestMetadata request) {
    Map<String, String> configs = request.configs();
    if (request.topic().startsWith("confluent.")) {
      within(configs, "segment.bytes", 50 * MIB, 1024 * MIB);
      within(configs, "segment.ms", 600_000, Long.MAX_VALUE);
      within(configs, "max.message.bytes", 0, 8 * MIB);
    } else if (request.topic().startsWith("msk.")) {
      within(configs, "max.message.bytes", 0, 8 * MIB);
      if (!EDITABLE_ON_MSK_SERVERLESS.containsAll(configs.keySet())) {
        throw new PolicyViolationException("Request parameters do not satisfy the policy.");
      }
    } else if (request.topic().startsWith("uncompacted.")
        && configs.getOrDefault("cleanup.policy", "").contains("compact")) {
      throw new PolicyViolationException("Compaction is not offered on this tier.");
    }
  }

  private static void within(Map<String, String> configs, String name, long least, long most) {
    long value = configs.containsKey(name) ? Long.parseLong(configs.get(name)) : least;
    if (value < least || value > most) {
      throw new PolicyViolationException(name + " must be from " + least + " to " + most);
    }
  }

  @Override
  public void configure(Map<String, ?> settings) {}

  @Override
  public void close() {}
}
