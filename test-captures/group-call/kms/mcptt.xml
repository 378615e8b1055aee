<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:mcptt@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:00</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/keyprov</ClientReqUrl>
<KmsMessage>
<KmsKeyProv Version="1.0.0">
<KmsKeySet Version="1.1.0">
<KmsUri>kms.example.org</KmsUri>
<UserUri>sip:mcptt@example.org</UserUri>
<UserID>1bXI87CnGiFxowTxFcIA/JcXJdg+k7avSZVGHZzW/Ts=</UserID>
<ValidFrom>2025-05-05T00:00:00</ValidFrom>
<ValidTo>2025-06-03T23:59:59</ValidTo>
<KeyPeriodNo>1526</KeyPeriodNo>
<Revoked>false</Revoked>
<UserDecryptKey xsi:type="KeyContentType">048ba01e67f6e149a19e581f23a38e51c91398d7d2cc42bc1dd53b631f6e96623fcdbb66f7bbd11760bcde8ba527705fdcc6c2bec634483b6212a0dda6321bd5fd41e789a0c79a553c181ec986933e6dce88d3bbad33b23b4bc17319d92364d01e47e63558c69d62c6b030a7bac585e15c35edbe43b2d78c145a290baaf6685ce236bbc04b16d1572882d6f16fbca326e58cd5281ff71bcbeb0c4ee06e9e739d601d75511354ff096a6c46e6e92353330c52f796c6e7450916f14052d51058f7c0e8e5f5159a36e45f62d3ca199c7b132d7f683738459da86f96e4bab47aaf344f56a4a2d0922973cffcfa6af017bcce648cee5af530daa6eca41cd254ed07bada</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">9a2bb210fa4c3b91d2d808dcc0e71efd55742fdf0426502fc4875baec6bdff4c</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">0469a5b6f2ba394c4901f867bac2089eee076b3bc55bb614b6289d31058660ab61f9f88b19c975fdc56c0478d71449423873064fde203f72a03c7f1e7efd0beb21</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
