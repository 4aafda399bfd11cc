import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.dataformat.smile.SmileFactory;
import com.fasterxml.jackson.dataformat.smile.SmileGenerator;
import java.io.File;

/** Converts each file in a folder with Jackson: x.smile to x.smile.json, and x.json to x.json.plain and x.json.shared. */
public class Convert {
  public static void main(String[] args) throws Exception {
    ObjectMapper json = new ObjectMapper();
    ObjectMapper decimals = new ObjectMapper().enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS);
    ObjectMapper plain = new ObjectMapper(new SmileFactory());
    ObjectMapper shared =
        new ObjectMapper(new SmileFactory().enable(SmileGenerator.Feature.CHECK_SHARED_STRING_VALUES));
    for (File file : new File(args[0]).listFiles()) {
      if (file.getName().endsWith(".smile")) {
        json.writeValue(new File(file + ".json"), plain.readValue(file, Object.class));
      } else {
        plain.writeValue(new File(file + ".plain"), json.readValue(file, Object.class));
        shared.writeValue(new File(file + ".shared"), decimals.readValue(file, Object.class));
      }
    }
  }
}
